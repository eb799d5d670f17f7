"""From a path to rows of text: folders, archives, encodings, delimiters and workbooks."""
