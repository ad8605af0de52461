"""Each format has `SUFFIX` and `render(blocks, folder)`, where `folder` will hold the text."""
