"""What a bulletin's text adds to Markdown, as plugins of markdown-it. `bulletins.text` renders the result."""
