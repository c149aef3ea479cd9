"""The compact R-CNNs without PyTorch: what `networks/` trains, in NumPy and ONNX Runtime.

Maps are rows x columns x channels. A test holds the two forms equal.
"""
