"""Tables of any shape, in text or in Excel. BED and bedGraph are tables without a header."""
