"""`fill`: a worksheet as a calculator."""
