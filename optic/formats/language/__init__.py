"""The spec language: text -> statements -> gates. One front end serves BDDs and wide circuits."""
