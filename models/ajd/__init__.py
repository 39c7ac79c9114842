"""The affine jump-diffusion of Cont and Kan (2011): section 4 and Appendices A to C."""
