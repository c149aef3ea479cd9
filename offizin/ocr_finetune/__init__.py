"""Training recognisers on transcribed lines, and choosing the lines to transcribe next."""

from offizin.ocr_finetune.suggest import Suggestion, suggest_lines
from offizin.ocr_finetune.train import TrainedRecognizer, train_recognizer

__all__ = ["Suggestion", "TrainedRecognizer", "suggest_lines", "train_recognizer"]
