"""Quality without ground truth, after Bubula et al. (CHR 2025): error rates estimated from confidence."""
