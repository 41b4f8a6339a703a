"""An independent model of the reviews, written from their rules. It imports nothing from the product."""
