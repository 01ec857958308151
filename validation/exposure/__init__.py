"""How strong the fill must be to stand when a wall is mined away."""
