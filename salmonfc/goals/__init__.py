"""From spawners and recruits to reference points. Only ``workflow`` reads files."""
