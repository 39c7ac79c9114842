"""From a calibration window to VaR and expected shortfall."""
