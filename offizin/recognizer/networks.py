"""The network for each shape."""

from offizin.recognizer.convolutional import ConvolutionalNetwork
from offizin.recognizer.line_network import LineNetwork
from offizin.recognizer.recurrent import CnnLstmNetwork, TesseractNetwork
from offizin.recognizer.shapes import AnyShape, ConvolutionalShape, TesseractShape, TransformerShape
from offizin.recognizer.transformer import TransformerNetwork


def build_network(shape: AnyShape, outputs: int) -> LineNetwork:
    if isinstance(shape, ConvolutionalShape):
        return ConvolutionalNetwork(shape, outputs)
    if isinstance(shape, TransformerShape):
        return TransformerNetwork(shape, outputs)
    if isinstance(shape, TesseractShape):
        return TesseractNetwork(shape, outputs)
    return CnnLstmNetwork(shape, outputs)
