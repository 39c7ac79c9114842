-- Format 1. Rows are only ever added; warehouse/views.py picks the current version of each.

CREATE SCHEMA store;

-- Lineage

CREATE TABLE store.migrations (
    version BIGINT NOT NULL,
    application VARCHAR NOT NULL,
    release VARCHAR NOT NULL,
    applied_at TIMESTAMP NOT NULL
);

CREATE TABLE store.loads (
    load_id BIGINT NOT NULL,
    file VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    options VARCHAR NOT NULL,
    origin VARCHAR NOT NULL,
    layout VARCHAR NOT NULL,
    status VARCHAR NOT NULL,
    message VARCHAR NOT NULL,
    loaded_at TIMESTAMP NOT NULL,
    loaded_by VARCHAR NOT NULL,
    rows_read BIGINT NOT NULL,
    rows_stored BIGINT NOT NULL,
    rows_quarantined BIGINT NOT NULL,
    duplicates BIGINT NOT NULL,
    rows_corrected BIGINT NOT NULL
);

CREATE TABLE store.load_tables (
    load_id BIGINT NOT NULL,
    target VARCHAR NOT NULL,
    rows_read BIGINT NOT NULL,
    rows_stored BIGINT NOT NULL,
    rows_quarantined BIGINT NOT NULL,
    duplicates BIGINT NOT NULL,
    rows_corrected BIGINT NOT NULL,
    changed_from DATE,
    corrected_from DATE,
    last_date DATE
);

CREATE TABLE store.position_sets (
    load_id BIGINT NOT NULL,
    portfolio VARCHAR NOT NULL,
    date DATE,
    digest VARCHAR NOT NULL,
    problem VARCHAR
);

CREATE TABLE store.aliases (
    load_id BIGINT NOT NULL,
    alias VARCHAR NOT NULL,
    name VARCHAR NOT NULL
);

CREATE TABLE store.withdrawals (
    load_id BIGINT NOT NULL,
    withdrawn_load_id BIGINT NOT NULL,
    reason VARCHAR NOT NULL
);

CREATE TABLE store.decisions (
    load_id BIGINT NOT NULL,
    quote_load_id BIGINT NOT NULL,
    date DATE NOT NULL,
    name VARCHAR NOT NULL,
    currency VARCHAR NOT NULL,
    seniority VARCHAR NOT NULL,
    clause VARCHAR NOT NULL,
    tenor VARCHAR NOT NULL,
    decision VARCHAR NOT NULL,
    reason VARCHAR NOT NULL
);

CREATE TABLE store.runs (
    run_id BIGINT NOT NULL,
    flow VARCHAR NOT NULL,
    date_from DATE NOT NULL,
    as_of DATE NOT NULL,
    stages VARCHAR NOT NULL,
    last_load_id BIGINT NOT NULL,
    seed BIGINT NOT NULL,
    settings VARCHAR NOT NULL,
    versions VARCHAR NOT NULL,
    started_at TIMESTAMP NOT NULL,
    started_by VARCHAR NOT NULL
);

CREATE TABLE store.run_ends (
    run_id BIGINT NOT NULL,
    status VARCHAR NOT NULL,
    message VARCHAR NOT NULL,
    ended_at TIMESTAMP NOT NULL
);

CREATE TABLE store.steps (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    settings_digest VARCHAR NOT NULL,
    last_load_id BIGINT NOT NULL,
    last_run_id BIGINT NOT NULL
);

CREATE TABLE store.reports (
    run_id BIGINT NOT NULL,
    file VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    as_of DATE NOT NULL,
    sha256 VARCHAR NOT NULL
);

CREATE TABLE store.comments (
    comment_id BIGINT NOT NULL,
    portfolio VARCHAR NOT NULL,
    date DATE NOT NULL,
    comment VARCHAR NOT NULL,
    made_at TIMESTAMP NOT NULL,
    made_by VARCHAR NOT NULL
);

CREATE TABLE store.alerts (
    alert_key VARCHAR NOT NULL,
    raised_at TIMESTAMP NOT NULL,
    run_id BIGINT,
    kind VARCHAR NOT NULL,
    as_of DATE,
    subject VARCHAR NOT NULL,
    message VARCHAR NOT NULL,
    delivery VARCHAR NOT NULL
);

CREATE TABLE store.prunings (
    run_id BIGINT NOT NULL,
    target VARCHAR NOT NULL,
    before_date DATE NOT NULL,
    rows_removed BIGINT NOT NULL
);

-- Inputs

CREATE TABLE store.quotes (
    load_id BIGINT NOT NULL,
    line BIGINT,
    date DATE NOT NULL,
    name VARCHAR NOT NULL,
    currency VARCHAR NOT NULL,
    seniority VARCHAR NOT NULL,
    clause VARCHAR NOT NULL,
    tenor VARCHAR NOT NULL,
    spread_bp DOUBLE NOT NULL,
    recovery DOUBLE
);

CREATE TABLE store.entities (
    load_id BIGINT NOT NULL,
    line BIGINT,
    name VARCHAR NOT NULL,
    date DATE,
    kind VARCHAR,
    sector VARCHAR,
    rating VARCHAR,
    country VARCHAR,
    region VARCHAR
);

CREATE TABLE store.credit_events (
    load_id BIGINT NOT NULL,
    line BIGINT,
    date DATE NOT NULL,
    name VARCHAR NOT NULL,
    event VARCHAR NOT NULL,
    recovery DOUBLE,
    successor VARCHAR
);

CREATE TABLE store.positions (
    load_id BIGINT NOT NULL,
    line BIGINT,
    portfolio VARCHAR NOT NULL,
    date DATE,
    position_id VARCHAR NOT NULL,
    instrument VARCHAR NOT NULL,
    name VARCHAR,
    side VARCHAR NOT NULL,
    notional DOUBLE NOT NULL,
    currency VARCHAR,
    maturity DATE,
    tenor VARCHAR,
    coupon_bp DOUBLE,
    seniority VARCHAR NOT NULL,
    clause VARCHAR NOT NULL,
    isin VARCHAR,
    market_value DOUBLE,
    duration DOUBLE,
    spread_bp DOUBLE,
    rating VARCHAR,
    covered BOOLEAN
);

CREATE TABLE store.rates (
    load_id BIGINT NOT NULL,
    line BIGINT,
    date DATE NOT NULL,
    currency VARCHAR NOT NULL,
    tenor VARCHAR NOT NULL,
    rate_pct DOUBLE NOT NULL,
    kind VARCHAR NOT NULL
);

CREATE TABLE store.fx_rates (
    load_id BIGINT NOT NULL,
    line BIGINT,
    date DATE NOT NULL,
    base VARCHAR NOT NULL,
    quote VARCHAR NOT NULL,
    rate DOUBLE NOT NULL
);

CREATE TABLE store.actual_pnl (
    load_id BIGINT NOT NULL,
    line BIGINT,
    date DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    pnl DOUBLE NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.series (
    load_id BIGINT NOT NULL,
    line BIGINT,
    date DATE NOT NULL,
    name VARCHAR NOT NULL,
    value DOUBLE NOT NULL,
    unit VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    rating VARCHAR,
    frequency VARCHAR NOT NULL,
    known_on DATE NOT NULL
);

CREATE TABLE store.bonds (
    load_id BIGINT NOT NULL,
    line BIGINT,
    date DATE NOT NULL,
    isin VARCHAR NOT NULL,
    issuer VARCHAR,
    ticker VARCHAR,
    currency VARCHAR NOT NULL,
    country VARCHAR,
    corporate BOOLEAN,
    covered BOOLEAN,
    sector VARCHAR,
    seniority VARCHAR NOT NULL,
    rating VARCHAR,
    coupon_pct DOUBLE,
    maturity DATE,
    years_to_maturity DOUBLE,
    amount_outstanding DOUBLE,
    dirty_price_pct DOUBLE,
    yield_pct DOUBLE,
    duration DOUBLE,
    spread_bp DOUBLE
);

CREATE TABLE store.default_rates (
    load_id BIGINT NOT NULL,
    line BIGINT,
    date DATE NOT NULL,
    rating VARCHAR NOT NULL,
    default_rate_pct DOUBLE NOT NULL
);

CREATE TABLE store.transitions (
    load_id BIGINT NOT NULL,
    line BIGINT,
    name VARCHAR NOT NULL,
    horizon_years DOUBLE NOT NULL,
    from_rating VARCHAR NOT NULL,
    to_rating VARCHAR NOT NULL,
    probability_pct DOUBLE NOT NULL
);

CREATE TABLE store.quarantine (
    load_id BIGINT NOT NULL,
    file VARCHAR NOT NULL,
    line BIGINT NOT NULL,
    field VARCHAR NOT NULL,
    reason VARCHAR NOT NULL,
    content VARCHAR NOT NULL,
    target VARCHAR NOT NULL,
    subject VARCHAR,
    date DATE
);

-- Results

CREATE TABLE store.findings (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    date DATE NOT NULL,
    finding VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    curve VARCHAR NOT NULL,
    tenor VARCHAR NOT NULL,
    spread_bp DOUBLE,
    detail VARCHAR NOT NULL
);

CREATE TABLE store.calibrations (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    model VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    parameter VARCHAR NOT NULL,
    value DOUBLE,
    std_error DOUBLE,
    status VARCHAR NOT NULL
);

CREATE TABLE store.calibration_arrays (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    model VARCHAR NOT NULL,
    array_name VARCHAR NOT NULL,
    elements DOUBLE[] NOT NULL
);

CREATE TABLE store.valuations (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    position_id VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    instrument VARCHAR NOT NULL,
    side VARCHAR NOT NULL,
    notional DOUBLE NOT NULL,
    currency VARCHAR NOT NULL,
    maturity DATE,
    coupon_bp DOUBLE,
    spread_bp DOUBLE,
    value DOUBLE NOT NULL,
    cs01 DOUBLE NOT NULL,
    jump_to_default DOUBLE NOT NULL,
    quote_date DATE,
    status VARCHAR NOT NULL
);

CREATE TABLE store.forecasts (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon_days BIGINT NOT NULL,
    level DOUBLE NOT NULL,
    official BOOLEAN NOT NULL,
    var DOUBLE NOT NULL,
    es DOUBLE NOT NULL,
    var_std_error DOUBLE NOT NULL,
    es_std_error DOUBLE NOT NULL,
    scenarios BIGINT NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.contributions (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon_days BIGINT NOT NULL,
    level DOUBLE NOT NULL,
    desk VARCHAR NOT NULL,
    position_id VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    var DOUBLE NOT NULL,
    es DOUBLE NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.distributions (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon_days BIGINT NOT NULL,
    mean DOUBLE NOT NULL,
    std DOUBLE NOT NULL,
    probabilities DOUBLE[] NOT NULL,
    losses DOUBLE[] NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.pnl (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    horizon_days BIGINT NOT NULL,
    date DATE NOT NULL,
    hypothetical DOUBLE,
    actual DOUBLE,
    proxied_share DOUBLE,
    market_days BIGINT NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.backtests (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon_days BIGINT NOT NULL,
    level DOUBLE NOT NULL,
    basis VARCHAR NOT NULL,
    test VARCHAR NOT NULL,
    observations BIGINT NOT NULL,
    exceptions BIGINT NOT NULL,
    missing BIGINT NOT NULL,
    statistic DOUBLE,
    p_value DOUBLE,
    verdict VARCHAR NOT NULL,
    asymptotic_p_value DOUBLE,
    amber_from BIGINT,
    red_from BIGINT,
    plus_factor DOUBLE,
    multiplier DOUBLE
);

CREATE TABLE store.stress_results (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    loss DOUBLE NOT NULL,
    description VARCHAR NOT NULL,
    currency VARCHAR NOT NULL,
    source VARCHAR NOT NULL
);

CREATE TABLE store.notices (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    kind VARCHAR NOT NULL,
    portfolio VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    severity VARCHAR NOT NULL,
    message VARCHAR NOT NULL
);

CREATE TABLE store.pnl_drivers (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    horizon_days BIGINT NOT NULL,
    name VARCHAR NOT NULL,
    date DATE NOT NULL,
    hypothetical DOUBLE NOT NULL,
    cause VARCHAR NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.theoretical_pnl (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    date DATE NOT NULL,
    pnl DOUBLE NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.loss_quantiles (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    component VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    loss DOUBLE NOT NULL,
    loss_pct DOUBLE,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.spread_stresses (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    name VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    start_bp DOUBLE NOT NULL,
    stress_bp DOUBLE NOT NULL,
    official BOOLEAN NOT NULL,
    data_date DATE NOT NULL,
    multiple DOUBLE,
    loss_pct DOUBLE,
    lower_bp DOUBLE,
    upper_bp DOUBLE,
    unadjusted_bp DOUBLE NOT NULL,
    overridden_bp DOUBLE NOT NULL,
    reverted_bp DOUBLE NOT NULL,
    tested_months BIGINT NOT NULL,
    exceedances BIGINT NOT NULL,
    episodes BIGINT NOT NULL,
    p_value DOUBLE
);

CREATE TABLE store.capital (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    measure VARCHAR NOT NULL,
    value DOUBLE NOT NULL,
    currency VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    reference VARCHAR NOT NULL
);

CREATE TABLE store.capital_workings (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    measure VARCHAR NOT NULL,
    line BIGINT NOT NULL,
    item VARCHAR NOT NULL,
    base DOUBLE,
    factor DOUBLE,
    amount DOUBLE,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.study_results (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    date_from DATE NOT NULL,
    date_to DATE NOT NULL,
    model VARCHAR NOT NULL,
    portfolio_type VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    exception_rate DOUBLE NOT NULL,
    kupiec_reject_rate DOUBLE,
    ljung_box_reject_rate DOUBLE,
    quantile_loss DOUBLE NOT NULL,
    fz0_loss DOUBLE NOT NULL,
    shortfall_deviation DOUBLE,
    shortfall_reject_rate DOUBLE,
    days BIGINT NOT NULL,
    portfolios BIGINT NOT NULL,
    names BIGINT NOT NULL
);

CREATE TABLE store.loss_tails (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    component VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    loss_low DOUBLE NOT NULL,
    loss_high DOUBLE NOT NULL,
    es DOUBLE NOT NULL,
    interaction DOUBLE,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.loss_distributions (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    component VARCHAR NOT NULL,
    market_value DOUBLE NOT NULL,
    mean DOUBLE NOT NULL,
    probabilities DOUBLE[] NOT NULL,
    losses DOUBLE[] NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.loss_contributions (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    desk VARCHAR NOT NULL,
    position_id VARCHAR NOT NULL,
    instrument VARCHAR NOT NULL,
    issuer VARCHAR NOT NULL,
    rating VARCHAR NOT NULL,
    sector VARCHAR,
    market_value DOUBLE NOT NULL,
    spread_bp DOUBLE NOT NULL,
    volatility_pct DOUBLE NOT NULL,
    default_rate_pct DOUBLE NOT NULL,
    boundary DOUBLE,
    boundary_bp DOUBLE,
    level DOUBLE NOT NULL,
    es DOUBLE NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.loss_scenarios (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    component VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    desk VARCHAR NOT NULL,
    position_id VARCHAR NOT NULL,
    change_bp DOUBLE NOT NULL,
    defaulted DOUBLE NOT NULL,
    loss DOUBLE NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.loss_sensitivities (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    parameter VARCHAR NOT NULL,
    value DOUBLE NOT NULL,
    level DOUBLE NOT NULL,
    loss DOUBLE NOT NULL,
    loss_pct DOUBLE,
    loss_low DOUBLE NOT NULL,
    loss_high DOUBLE NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.spread_evidence (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    name VARCHAR NOT NULL,
    rating VARCHAR,
    data_date DATE NOT NULL,
    months BIGINT NOT NULL,
    spreads_bp DOUBLE[] NOT NULL,
    level_slope DOUBLE NOT NULL,
    level_p_value DOUBLE,
    autocorrelations DOUBLE[] NOT NULL,
    magnitude_autocorrelations DOUBLE[] NOT NULL,
    shapiro_wilk DOUBLE NOT NULL,
    normal_p_value DOUBLE NOT NULL
);

CREATE TABLE store.spread_moves (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    name VARCHAR NOT NULL,
    measure VARCHAR NOT NULL,
    months BIGINT NOT NULL,
    direction VARCHAR NOT NULL,
    rank BIGINT NOT NULL,
    end_date DATE NOT NULL,
    move_bp DOUBLE NOT NULL
);

CREATE TABLE store.spread_stress_history (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    name VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    year_end DATE NOT NULL,
    stress_bp DOUBLE NOT NULL,
    realised_bp DOUBLE
);

CREATE TABLE store.joint_spread_stresses (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    method VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    names VARCHAR NOT NULL,
    stress_bp DOUBLE NOT NULL,
    undiversified_bp DOUBLE NOT NULL
);

CREATE TABLE store.return_stresses (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    name VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    data_date DATE NOT NULL,
    loss_pct DOUBLE NOT NULL,
    lower_pct DOUBLE,
    upper_pct DOUBLE
);

CREATE TABLE store.scenario_quantiles (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    model VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    horizon_months BIGINT NOT NULL,
    level DOUBLE NOT NULL,
    value DOUBLE,
    unit VARCHAR NOT NULL
);

CREATE TABLE store.scenario_checks (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    model VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    other VARCHAR NOT NULL,
    statistic VARCHAR NOT NULL,
    history DOUBLE NOT NULL,
    lower DOUBLE,
    median DOUBLE,
    upper DOUBLE,
    place DOUBLE NOT NULL,
    inside BOOLEAN NOT NULL
);

CREATE TABLE store.scenario_diagnostics (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    model VARCHAR NOT NULL,
    study VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    item VARCHAR NOT NULL,
    measure VARCHAR NOT NULL,
    value DOUBLE
);

CREATE TABLE store.study_comparisons (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    date_from DATE NOT NULL,
    date_to DATE NOT NULL,
    model VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    score VARCHAR NOT NULL,
    dm_statistic DOUBLE,
    dm_p_value DOUBLE,
    mcs_p_value DOUBLE
);

CREATE TABLE store.study_bands (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    date_from DATE NOT NULL,
    date_to DATE NOT NULL,
    level DOUBLE NOT NULL,
    measure VARCHAR NOT NULL,
    low DOUBLE NOT NULL,
    median DOUBLE NOT NULL,
    high DOUBLE NOT NULL
);

CREATE TABLE store.study_exceptions (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    date_from DATE NOT NULL,
    date_to DATE NOT NULL,
    model VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    date DATE NOT NULL,
    exception_rate DOUBLE NOT NULL,
    carried_share DOUBLE NOT NULL
);

CREATE TABLE store.stylised_properties (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    date_from DATE NOT NULL,
    date_to DATE NOT NULL,
    source VARCHAR NOT NULL,
    statistic VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    value DOUBLE NOT NULL
);

CREATE TABLE store.reverse_stresses (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    target_loss DOUBLE NOT NULL,
    desk VARCHAR NOT NULL,
    position_id VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    start_bp DOUBLE NOT NULL,
    stressed_bp DOUBLE NOT NULL,
    loss DOUBLE NOT NULL,
    distance DOUBLE NOT NULL,
    periods BIGINT NOT NULL,
    periods_as_bad BIGINT NOT NULL,
    currency VARCHAR NOT NULL
);

CREATE TABLE store.var_changes (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    date_from DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon_days BIGINT NOT NULL,
    level DOUBLE NOT NULL,
    official BOOLEAN NOT NULL,
    var_from DOUBLE NOT NULL,
    var_to DOUBLE NOT NULL,
    settings DOUBLE NOT NULL,
    sampling DOUBLE NOT NULL,
    volatility DOUBLE NOT NULL,
    recalibration DOUBLE NOT NULL,
    spread_levels DOUBLE NOT NULL,
    time_and_rates DOUBLE NOT NULL,
    positions DOUBLE NOT NULL,
    currency VARCHAR NOT NULL,
    from_run_id BIGINT NOT NULL,
    to_run_id BIGINT NOT NULL
);

CREATE TABLE store.posteriors (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    model VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    parameter VARCHAR NOT NULL,
    mean DOUBLE NOT NULL,
    std DOUBLE NOT NULL,
    lower DOUBLE NOT NULL,
    upper DOUBLE NOT NULL,
    r_hat DOUBLE,
    effective_size DOUBLE NOT NULL,
    converged BOOLEAN NOT NULL
);

CREATE TABLE store.intensity_states (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    model VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    date DATE NOT NULL,
    intensity DOUBLE NOT NULL,
    intensity_std DOUBLE,
    business_years DOUBLE NOT NULL
);

CREATE TABLE store.intensity_statistics (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    model VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    other_name VARCHAR NOT NULL,
    statistic VARCHAR NOT NULL,
    value DOUBLE
);

CREATE TABLE store.systemic_risk (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    step_date DATE NOT NULL,
    as_of DATE NOT NULL,
    date DATE NOT NULL,
    model VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    measure VARCHAR NOT NULL,
    horizon_years DOUBLE NOT NULL,
    value DOUBLE NOT NULL,
    std_error DOUBLE
);
