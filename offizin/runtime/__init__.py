"""What running any of our networks needs: a device, and the model's folder."""
