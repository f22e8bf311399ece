"""Fill known gaps from the intact pixels around them."""
