"""The commands other than `compare` and `report`. The core never imports them."""
