"""The live phase plane: `player` computes, `canvas.js` draws, and `widget` adds the controls."""
