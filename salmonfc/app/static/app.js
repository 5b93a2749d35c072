// Controls that are drawn afresh with the file all speak through one input, "fix".
const send = (name, value) => Shiny.setInputValue(name, value, { priority: "event" });

document.addEventListener("change", ({ target }) => {
  const { option, column } = target.dataset;
  if (option) send("fix", { option, column, value: target.value });
});

document.addEventListener("click", ({ target }) => {
  const { offer, undo } = target.closest("button")?.dataset ?? {};
  if (offer) send("offer", JSON.parse(offer));
  if (undo) send("undo", JSON.parse(undo));
});

// The server turns a large upload away unread, so it needs to be told what that was.
$(document).on("change", "[type=file]", ({ target: { id, files } }) => {
  if (files.length) send("picked", { box: id, name: files[0].name, size: files[0].size });
});

// A file box names the file in use, which may be an example's or none.
Shiny.addCustomMessageHandler("files", (names) => {
  for (const [id, name] of Object.entries(names)) {
    const box = document.getElementById(id).closest(".shiny-input-container");
    box.querySelector("[type=text]").value = name;
    box.querySelector(".progress").style.visibility = "hidden";
  }
});

const showRisk = () => {
  document.getElementById("risk-shown").textContent = `${document.getElementById("risk").value}%`;
};
const sendRisk = () => Shiny.setInputValue("risk", Number(document.getElementById("risk").value));
document.addEventListener("input", ({ target }) => target.id === "risk" && showRisk());
document.addEventListener("change", ({ target }) => target.id === "risk" && sendRisk());
$(document).on("shiny:connected", () => (showRisk(), sendRisk()));

// Redrawing a panel must not cost a keyboard its place, nor close what was opened.
$(document).on("shiny:value", ({ target }) => {
  if (!(target instanceof Element)) return;
  const focused = target.contains(document.activeElement) && document.activeElement;
  const opened = [...target.querySelectorAll("details[open]")].map((details) => details.id);
  new MutationObserver((_, observer) => {
    if (!target.firstElementChild) return;
    observer.disconnect();
    for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
    if (focused) (document.getElementById(focused.id) ?? target.querySelector("summary"))?.focus();
  }).observe(target, { childList: true });
});
