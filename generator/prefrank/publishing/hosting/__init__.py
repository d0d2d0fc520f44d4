"""Where a built site goes: the output folder, the preview, and GitHub Pages."""
