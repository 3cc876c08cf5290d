"""`RateEditor`: paint or place the origins."""
