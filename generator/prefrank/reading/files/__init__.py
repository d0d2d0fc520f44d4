"""Finds, unpacks and decodes files, and offers each as sheets: a header with rows of text below it."""
