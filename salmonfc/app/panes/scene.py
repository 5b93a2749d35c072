"""All that a screen is drawn from."""

from dataclasses import dataclass
from functools import cached_property

from htmltools import Tag, tags

from salmonfc.app.answering import Answer
from salmonfc.app.messages import View
from salmonfc.app.reading import Reading
from salmonfc.app.task import Task
from salmonfc.reports.drawing import Picture
from salmonfc.reports.write import summary_of
from salmonfc.summary import StockSummary, Summary

_Key = tuple[bool, str, str]


class Gallery:
    """The figures that have been drawn. Few of them change with the advice."""

    def __init__(self) -> None:
        self.waiting: dict[_Key, Picture] = {}
        self._images: dict[_Key, str] = {}
        self._fit: object = None
        self._advice: object = None

    def keep_only(self, fit: object, advice: object) -> None:
        """Forget the figures of any other fit or advice."""
        if fit != self._fit:
            self._images.clear()
        if advice != self._advice:
            self._images = {key: image for key, image in self._images.items() if not key[0]}
        self._fit, self._advice = fit, advice
        self.waiting.clear()

    @property
    def awaits_only_advice(self) -> bool:
        return bool(self.waiting) and all(follows_advice for follows_advice, *_ in self.waiting)

    def figure(self, picture: Picture, stock: str, follows_advice: bool) -> Tag:
        """One that has not been drawn holds its place, and waits its turn."""
        key = follows_advice, stock, picture.caption
        if key not in self._images:
            self.waiting[key] = picture
        image = tags.img(
            src=self._images.get(key),
            alt=picture.alt,
            style=f"aspect-ratio: {picture.width:g} / {picture.height:g}",
            data_of=stock + picture.caption,
            class_=None if key in self._images else "waiting",
        )
        return tags.figure(image, tags.figcaption(picture.caption))

    def draw_next(self) -> None:
        key = next(iter(self.waiting))
        picture = self.waiting.pop(key)
        try:
            self._images[key] = picture.image
        except Exception:  # its text stands in for it, and the numbers stand without it
            self._images[key] = ""


@dataclass(frozen=True, eq=False)
class Scene:
    """``outcome`` is the answer, or why there is none, or None before the fit.

    Attributes:
        model_order: Each stock's models as first ranked, so that ticking one moves no row.
    """

    task: Task
    view: View
    reading: Reading
    outcome: Answer | Exception | None
    is_fitting: bool
    gallery: Gallery
    model_order: dict[str, list[str]]

    @property
    def answer(self) -> Answer:
        assert isinstance(self.outcome, Answer)
        return self.outcome

    @property
    def has_answer(self) -> bool:
        return isinstance(self.outcome, Answer) and bool(self.outcome.stocks)

    @cached_property
    def stocks(self) -> list[str]:
        if self.has_answer:
            return self.answer.stocks
        return self.task.chosen(self.reading.stocks) if self.reading.found else []

    @property
    def stock(self) -> str:
        return self.view.stock if self.view.stock in self.stocks else next(iter(self.stocks), "")

    @cached_property
    def summary(self) -> Summary:
        is_detailed = self.view.pane in ("answer", "models", "advice")
        return summary_of(self.answer.result, [self.stock] if is_detailed else [])

    @property
    def own(self) -> StockSummary:
        return self.summary.stocks[self.stock]

    def figure(self, picture: Picture | None, follows_advice: bool = False) -> Tag | None:
        return self.gallery.figure(picture, self.stock, follows_advice) if picture else None
