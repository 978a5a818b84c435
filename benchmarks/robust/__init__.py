"""The robust search: how reliable its designs really are, and what it costs."""
