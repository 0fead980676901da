"""Pages that update themselves: their panels, and the stream that carries them."""
