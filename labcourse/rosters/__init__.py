"""Class lists and gradebooks, as teaching platforms export and import them."""
