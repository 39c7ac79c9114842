"""The models in words."""

MODEL_NAMES = {
    "fhs": "Filtered historical simulation",
    "mag": "Multivariate AR-GARCH",
    "hs": "Historical simulation",
    "ewma": "Exponentially weighted normal",
    "factor_fhs": "Factor filtered simulation",
    "random_walk": "Random walk",
    "ajd": "Affine jump-diffusion",
    "cir": "Plain CIR",
    "cir_time_change": "CIR with clock",
    "cir_multi_name": "Common factors",
}
