from offizin.scans.images import load_image as load_image  # the released path
