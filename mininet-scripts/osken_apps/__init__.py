"""Small apps for os-ken, which know nothing of Holdfast. `holdfast_lab.osken` runs them."""
