"""What the procedures share: the two stages, the draws and the segment fits."""
