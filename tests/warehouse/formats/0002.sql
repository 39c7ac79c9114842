-- Format 2, frozen. Synthetic data; numbers are rounded to seven digits.
CREATE SCHEMA store;
CREATE TABLE store.actual_pnl(load_id BIGINT NOT NULL, line BIGINT, date DATE NOT NULL, portfolio VARCHAR NOT NULL, pnl DOUBLE NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.alerts(alert_key VARCHAR NOT NULL, raised_at TIMESTAMP NOT NULL, run_id BIGINT, kind VARCHAR NOT NULL, as_of DATE, subject VARCHAR NOT NULL, message VARCHAR NOT NULL, delivery VARCHAR NOT NULL);
CREATE TABLE store.aliases(load_id BIGINT NOT NULL, alias VARCHAR NOT NULL, "name" VARCHAR NOT NULL);
CREATE TABLE store.backtests(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, model VARCHAR NOT NULL, horizon_days BIGINT NOT NULL, "level" DOUBLE NOT NULL, basis VARCHAR NOT NULL, test VARCHAR NOT NULL, observations BIGINT NOT NULL, exceptions BIGINT NOT NULL, missing BIGINT NOT NULL, statistic DOUBLE, p_value DOUBLE, verdict VARCHAR NOT NULL, asymptotic_p_value DOUBLE, amber_from BIGINT, red_from BIGINT, plus_factor DOUBLE, multiplier DOUBLE);
CREATE TABLE store.bonds(load_id BIGINT NOT NULL, line BIGINT, date DATE NOT NULL, isin VARCHAR NOT NULL, issuer VARCHAR, ticker VARCHAR, currency VARCHAR NOT NULL, country VARCHAR, corporate BOOLEAN, covered BOOLEAN, sector VARCHAR, seniority VARCHAR NOT NULL, rating VARCHAR, coupon_pct DOUBLE, maturity DATE, years_to_maturity DOUBLE, amount_outstanding DOUBLE, dirty_price_pct DOUBLE, yield_pct DOUBLE, duration DOUBLE, spread_bp DOUBLE);
CREATE TABLE store.calibration_arrays(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, model VARCHAR NOT NULL, array_name VARCHAR NOT NULL, elements DOUBLE[] NOT NULL);
CREATE TABLE store.calibrations(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, model VARCHAR NOT NULL, "name" VARCHAR NOT NULL, parameter VARCHAR NOT NULL, "value" DOUBLE, std_error DOUBLE, status VARCHAR NOT NULL);
CREATE TABLE store.capital(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, measure VARCHAR NOT NULL, "value" DOUBLE NOT NULL, currency VARCHAR NOT NULL, model VARCHAR NOT NULL, reference VARCHAR NOT NULL);
CREATE TABLE store.capital_workings(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, measure VARCHAR NOT NULL, line BIGINT NOT NULL, item VARCHAR NOT NULL, base DOUBLE, factor DOUBLE, amount DOUBLE, currency VARCHAR NOT NULL);
CREATE TABLE store."comments"(comment_id BIGINT NOT NULL, portfolio VARCHAR NOT NULL, date DATE NOT NULL, "comment" VARCHAR NOT NULL, made_at TIMESTAMP NOT NULL, made_by VARCHAR NOT NULL);
CREATE TABLE store.contributions(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, model VARCHAR NOT NULL, horizon_days BIGINT NOT NULL, "level" DOUBLE NOT NULL, desk VARCHAR NOT NULL, position_id VARCHAR NOT NULL, "name" VARCHAR NOT NULL, var DOUBLE NOT NULL, es DOUBLE NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.credit_events(load_id BIGINT NOT NULL, line BIGINT, date DATE NOT NULL, "name" VARCHAR NOT NULL, "event" VARCHAR NOT NULL, recovery DOUBLE, successor VARCHAR);
CREATE TABLE store.decisions(load_id BIGINT NOT NULL, quote_load_id BIGINT NOT NULL, date DATE NOT NULL, "name" VARCHAR NOT NULL, currency VARCHAR NOT NULL, seniority VARCHAR NOT NULL, clause VARCHAR NOT NULL, tenor VARCHAR NOT NULL, decision VARCHAR NOT NULL, reason VARCHAR NOT NULL);
CREATE TABLE store.default_rates(load_id BIGINT NOT NULL, line BIGINT, date DATE NOT NULL, rating VARCHAR NOT NULL, default_rate_pct DOUBLE NOT NULL);
CREATE TABLE store.distributions(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, model VARCHAR NOT NULL, horizon_days BIGINT NOT NULL, mean DOUBLE NOT NULL, std DOUBLE NOT NULL, probabilities DOUBLE[] NOT NULL, losses DOUBLE[] NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.entities(load_id BIGINT NOT NULL, line BIGINT, "name" VARCHAR NOT NULL, date DATE, kind VARCHAR, sector VARCHAR, rating VARCHAR, country VARCHAR, region VARCHAR);
CREATE TABLE store.findings(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, date DATE NOT NULL, finding VARCHAR NOT NULL, "name" VARCHAR NOT NULL, curve VARCHAR NOT NULL, tenor VARCHAR NOT NULL, spread_bp DOUBLE, detail VARCHAR NOT NULL);
CREATE TABLE store.forecasts(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, model VARCHAR NOT NULL, horizon_days BIGINT NOT NULL, "level" DOUBLE NOT NULL, official BOOLEAN NOT NULL, var DOUBLE NOT NULL, es DOUBLE NOT NULL, var_std_error DOUBLE NOT NULL, es_std_error DOUBLE NOT NULL, scenarios BIGINT NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.fx_rates(load_id BIGINT NOT NULL, line BIGINT, date DATE NOT NULL, base VARCHAR NOT NULL, "quote" VARCHAR NOT NULL, rate DOUBLE NOT NULL);
CREATE TABLE store.intensity_states(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, model VARCHAR NOT NULL, "name" VARCHAR NOT NULL, date DATE NOT NULL, intensity DOUBLE NOT NULL, intensity_std DOUBLE, business_years DOUBLE NOT NULL);
CREATE TABLE store.intensity_statistics(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, model VARCHAR NOT NULL, "name" VARCHAR NOT NULL, other_name VARCHAR NOT NULL, statistic VARCHAR NOT NULL, "value" DOUBLE);
CREATE TABLE store.joint_spread_stresses(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, "method" VARCHAR NOT NULL, "level" DOUBLE NOT NULL, "names" VARCHAR NOT NULL, stress_bp DOUBLE NOT NULL, undiversified_bp DOUBLE NOT NULL);
CREATE TABLE store.load_tables(load_id BIGINT NOT NULL, "target" VARCHAR NOT NULL, rows_read BIGINT NOT NULL, rows_stored BIGINT NOT NULL, rows_quarantined BIGINT NOT NULL, duplicates BIGINT NOT NULL, rows_corrected BIGINT NOT NULL, changed_from DATE, corrected_from DATE, last_date DATE);
CREATE TABLE store.loads(load_id BIGINT NOT NULL, file VARCHAR NOT NULL, sha256 VARCHAR NOT NULL, "options" VARCHAR NOT NULL, origin VARCHAR NOT NULL, layout VARCHAR NOT NULL, status VARCHAR NOT NULL, message VARCHAR NOT NULL, loaded_at TIMESTAMP NOT NULL, loaded_by VARCHAR NOT NULL, rows_read BIGINT NOT NULL, rows_stored BIGINT NOT NULL, rows_quarantined BIGINT NOT NULL, duplicates BIGINT NOT NULL, rows_corrected BIGINT NOT NULL);
CREATE TABLE store.loss_contributions(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, desk VARCHAR NOT NULL, position_id VARCHAR NOT NULL, instrument VARCHAR NOT NULL, issuer VARCHAR NOT NULL, rating VARCHAR NOT NULL, sector VARCHAR, market_value DOUBLE NOT NULL, spread_bp DOUBLE NOT NULL, volatility_pct DOUBLE NOT NULL, default_rate_pct DOUBLE NOT NULL, boundary DOUBLE, boundary_bp DOUBLE, "level" DOUBLE NOT NULL, es DOUBLE NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.loss_distributions(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, component VARCHAR NOT NULL, market_value DOUBLE NOT NULL, mean DOUBLE NOT NULL, probabilities DOUBLE[] NOT NULL, losses DOUBLE[] NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.loss_quantiles(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, model VARCHAR NOT NULL, component VARCHAR NOT NULL, "level" DOUBLE NOT NULL, loss DOUBLE NOT NULL, loss_pct DOUBLE, currency VARCHAR NOT NULL);
CREATE TABLE store.loss_scenarios(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, component VARCHAR NOT NULL, "level" DOUBLE NOT NULL, desk VARCHAR NOT NULL, position_id VARCHAR NOT NULL, change_bp DOUBLE NOT NULL, defaulted DOUBLE NOT NULL, loss DOUBLE NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.loss_sensitivities(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, parameter VARCHAR NOT NULL, "value" DOUBLE NOT NULL, "level" DOUBLE NOT NULL, loss DOUBLE NOT NULL, loss_pct DOUBLE, loss_low DOUBLE NOT NULL, loss_high DOUBLE NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.loss_tails(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, component VARCHAR NOT NULL, "level" DOUBLE NOT NULL, loss_low DOUBLE NOT NULL, loss_high DOUBLE NOT NULL, es DOUBLE NOT NULL, interaction DOUBLE, currency VARCHAR NOT NULL);
CREATE TABLE store.migrations("version" BIGINT NOT NULL, application VARCHAR NOT NULL, "release" VARCHAR NOT NULL, applied_at TIMESTAMP NOT NULL);
CREATE TABLE store.notices(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, kind VARCHAR NOT NULL, portfolio VARCHAR NOT NULL, "name" VARCHAR NOT NULL, severity VARCHAR NOT NULL, message VARCHAR NOT NULL);
CREATE TABLE store.pnl(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, horizon_days BIGINT NOT NULL, date DATE NOT NULL, hypothetical DOUBLE, actual DOUBLE, proxied_share DOUBLE, market_days BIGINT NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.pnl_drivers(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, horizon_days BIGINT NOT NULL, "name" VARCHAR NOT NULL, date DATE NOT NULL, hypothetical DOUBLE NOT NULL, cause VARCHAR NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.position_sets(load_id BIGINT NOT NULL, portfolio VARCHAR NOT NULL, date DATE, digest VARCHAR NOT NULL, problem VARCHAR, dated_on_arrival BOOLEAN);
CREATE TABLE store.positions(load_id BIGINT NOT NULL, line BIGINT, portfolio VARCHAR NOT NULL, date DATE, position_id VARCHAR NOT NULL, instrument VARCHAR NOT NULL, "name" VARCHAR, side VARCHAR NOT NULL, notional DOUBLE NOT NULL, currency VARCHAR, maturity DATE, tenor VARCHAR, coupon_bp DOUBLE, seniority VARCHAR NOT NULL, clause VARCHAR NOT NULL, isin VARCHAR, market_value DOUBLE, duration DOUBLE, spread_bp DOUBLE, rating VARCHAR, covered BOOLEAN, trade_date DATE, termination_date DATE);
CREATE TABLE store.posteriors(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, model VARCHAR NOT NULL, "name" VARCHAR NOT NULL, parameter VARCHAR NOT NULL, mean DOUBLE NOT NULL, std DOUBLE NOT NULL, lower DOUBLE NOT NULL, upper DOUBLE NOT NULL, r_hat DOUBLE, effective_size DOUBLE NOT NULL, converged BOOLEAN NOT NULL);
CREATE TABLE store.prunings(run_id BIGINT NOT NULL, "target" VARCHAR NOT NULL, before_date DATE NOT NULL, rows_removed BIGINT NOT NULL);
CREATE TABLE store.quarantine(load_id BIGINT NOT NULL, file VARCHAR NOT NULL, line BIGINT NOT NULL, field VARCHAR NOT NULL, reason VARCHAR NOT NULL, "content" VARCHAR NOT NULL, "target" VARCHAR NOT NULL, subject VARCHAR, date DATE);
CREATE TABLE store.quotes(load_id BIGINT NOT NULL, line BIGINT, date DATE NOT NULL, "name" VARCHAR NOT NULL, currency VARCHAR NOT NULL, seniority VARCHAR NOT NULL, clause VARCHAR NOT NULL, tenor VARCHAR NOT NULL, spread_bp DOUBLE NOT NULL, recovery DOUBLE);
CREATE TABLE store.rates(load_id BIGINT NOT NULL, line BIGINT, date DATE NOT NULL, currency VARCHAR NOT NULL, tenor VARCHAR NOT NULL, rate_pct DOUBLE NOT NULL, kind VARCHAR NOT NULL, curve VARCHAR NOT NULL);
CREATE TABLE store.reports(run_id BIGINT NOT NULL, file VARCHAR NOT NULL, kind VARCHAR NOT NULL, as_of DATE NOT NULL, sha256 VARCHAR NOT NULL);
CREATE TABLE store.return_stresses(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, "name" VARCHAR NOT NULL, "method" VARCHAR NOT NULL, "level" DOUBLE NOT NULL, data_date DATE NOT NULL, loss_pct DOUBLE NOT NULL, lower_pct DOUBLE, upper_pct DOUBLE);
CREATE TABLE store.reverse_stresses(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, target_loss DOUBLE NOT NULL, desk VARCHAR NOT NULL, position_id VARCHAR NOT NULL, "name" VARCHAR NOT NULL, start_bp DOUBLE NOT NULL, stressed_bp DOUBLE NOT NULL, loss DOUBLE NOT NULL, "distance" DOUBLE NOT NULL, periods BIGINT NOT NULL, periods_as_bad BIGINT NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.run_ends(run_id BIGINT NOT NULL, status VARCHAR NOT NULL, message VARCHAR NOT NULL, ended_at TIMESTAMP NOT NULL);
CREATE TABLE store.runs(run_id BIGINT NOT NULL, flow VARCHAR NOT NULL, date_from DATE NOT NULL, as_of DATE NOT NULL, stages VARCHAR NOT NULL, last_load_id BIGINT NOT NULL, seed BIGINT NOT NULL, settings VARCHAR NOT NULL, versions VARCHAR NOT NULL, started_at TIMESTAMP NOT NULL, started_by VARCHAR NOT NULL);
CREATE TABLE store.scenario_checks(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, model VARCHAR NOT NULL, "name" VARCHAR NOT NULL, other VARCHAR NOT NULL, statistic VARCHAR NOT NULL, history DOUBLE NOT NULL, lower DOUBLE, median DOUBLE, upper DOUBLE, place DOUBLE NOT NULL, inside BOOLEAN NOT NULL);
CREATE TABLE store.scenario_diagnostics(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, model VARCHAR NOT NULL, study VARCHAR NOT NULL, "name" VARCHAR NOT NULL, item VARCHAR NOT NULL, measure VARCHAR NOT NULL, "value" DOUBLE);
CREATE TABLE store.scenario_quantiles(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, model VARCHAR NOT NULL, "name" VARCHAR NOT NULL, horizon_months BIGINT NOT NULL, "level" DOUBLE NOT NULL, "value" DOUBLE, unit VARCHAR NOT NULL);
CREATE TABLE store.series(load_id BIGINT NOT NULL, line BIGINT, date DATE NOT NULL, "name" VARCHAR NOT NULL, "value" DOUBLE NOT NULL, unit VARCHAR NOT NULL, kind VARCHAR NOT NULL, rating VARCHAR, frequency VARCHAR NOT NULL, known_on DATE NOT NULL);
CREATE TABLE store.spread_evidence(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, "name" VARCHAR NOT NULL, rating VARCHAR, data_date DATE NOT NULL, "months" BIGINT NOT NULL, spreads_bp DOUBLE[] NOT NULL, level_slope DOUBLE NOT NULL, level_p_value DOUBLE, autocorrelations DOUBLE[] NOT NULL, magnitude_autocorrelations DOUBLE[] NOT NULL, shapiro_wilk DOUBLE NOT NULL, normal_p_value DOUBLE NOT NULL);
CREATE TABLE store.spread_moves(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, "name" VARCHAR NOT NULL, measure VARCHAR NOT NULL, "months" BIGINT NOT NULL, direction VARCHAR NOT NULL, rank BIGINT NOT NULL, end_date DATE NOT NULL, move_bp DOUBLE NOT NULL);
CREATE TABLE store.spread_stress_history(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, "name" VARCHAR NOT NULL, "method" VARCHAR NOT NULL, "level" DOUBLE NOT NULL, year_end DATE NOT NULL, stress_bp DOUBLE NOT NULL, realised_bp DOUBLE);
CREATE TABLE store.spread_stresses(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, "name" VARCHAR NOT NULL, "method" VARCHAR NOT NULL, "level" DOUBLE NOT NULL, start_bp DOUBLE NOT NULL, stress_bp DOUBLE NOT NULL, official BOOLEAN NOT NULL, data_date DATE NOT NULL, multiple DOUBLE, loss_pct DOUBLE, lower_bp DOUBLE, upper_bp DOUBLE, unadjusted_bp DOUBLE NOT NULL, overridden_bp DOUBLE NOT NULL, reverted_bp DOUBLE NOT NULL, tested_months BIGINT NOT NULL, exceedances BIGINT NOT NULL, episodes BIGINT NOT NULL, p_value DOUBLE);
CREATE TABLE store.steps(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, settings_digest VARCHAR NOT NULL, last_load_id BIGINT NOT NULL, last_run_id BIGINT NOT NULL);
CREATE TABLE store.stress_results(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, scenario VARCHAR NOT NULL, loss DOUBLE NOT NULL, description VARCHAR NOT NULL, currency VARCHAR NOT NULL, "source" VARCHAR NOT NULL);
CREATE TABLE store.study_bands(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, date_from DATE NOT NULL, date_to DATE NOT NULL, "level" DOUBLE NOT NULL, measure VARCHAR NOT NULL, low DOUBLE NOT NULL, median DOUBLE NOT NULL, high DOUBLE NOT NULL);
CREATE TABLE store.study_comparisons(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, date_from DATE NOT NULL, date_to DATE NOT NULL, model VARCHAR NOT NULL, "level" DOUBLE NOT NULL, score VARCHAR NOT NULL, dm_statistic DOUBLE, dm_p_value DOUBLE, mcs_p_value DOUBLE);
CREATE TABLE store.study_exceptions(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, date_from DATE NOT NULL, date_to DATE NOT NULL, model VARCHAR NOT NULL, "level" DOUBLE NOT NULL, date DATE NOT NULL, exception_rate DOUBLE NOT NULL, carried_share DOUBLE NOT NULL);
CREATE TABLE store.study_results(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, date_from DATE NOT NULL, date_to DATE NOT NULL, model VARCHAR NOT NULL, portfolio_type VARCHAR NOT NULL, "level" DOUBLE NOT NULL, exception_rate DOUBLE NOT NULL, kupiec_reject_rate DOUBLE, ljung_box_reject_rate DOUBLE, quantile_loss DOUBLE NOT NULL, fz0_loss DOUBLE NOT NULL, shortfall_deviation DOUBLE, shortfall_reject_rate DOUBLE, "days" BIGINT NOT NULL, portfolios BIGINT NOT NULL, "names" BIGINT NOT NULL);
CREATE TABLE store.stylised_properties(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, date_from DATE NOT NULL, date_to DATE NOT NULL, "source" VARCHAR NOT NULL, statistic VARCHAR NOT NULL, subject VARCHAR NOT NULL, "value" DOUBLE NOT NULL);
CREATE TABLE store.systemic_risk(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, date DATE NOT NULL, model VARCHAR NOT NULL, "name" VARCHAR NOT NULL, measure VARCHAR NOT NULL, horizon_years DOUBLE NOT NULL, "value" DOUBLE NOT NULL, std_error DOUBLE);
CREATE TABLE store.theoretical_pnl(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, date DATE NOT NULL, pnl DOUBLE NOT NULL, currency VARCHAR NOT NULL);
CREATE TABLE store.transitions(load_id BIGINT NOT NULL, line BIGINT, "name" VARCHAR NOT NULL, horizon_years DOUBLE NOT NULL, from_rating VARCHAR NOT NULL, to_rating VARCHAR NOT NULL, probability_pct DOUBLE NOT NULL);
CREATE TABLE store.valuations(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, portfolio VARCHAR NOT NULL, position_id VARCHAR NOT NULL, "name" VARCHAR NOT NULL, instrument VARCHAR NOT NULL, side VARCHAR NOT NULL, notional DOUBLE NOT NULL, currency VARCHAR NOT NULL, maturity DATE, coupon_bp DOUBLE, spread_bp DOUBLE, "value" DOUBLE NOT NULL, cs01 DOUBLE NOT NULL, jump_to_default DOUBLE NOT NULL, quote_date DATE, status VARCHAR NOT NULL);
CREATE TABLE store.var_changes(run_id BIGINT NOT NULL, stage VARCHAR NOT NULL, step_date DATE NOT NULL, as_of DATE NOT NULL, date_from DATE NOT NULL, portfolio VARCHAR NOT NULL, model VARCHAR NOT NULL, horizon_days BIGINT NOT NULL, "level" DOUBLE NOT NULL, official BOOLEAN NOT NULL, var_from DOUBLE NOT NULL, var_to DOUBLE NOT NULL, settings DOUBLE NOT NULL, sampling DOUBLE NOT NULL, volatility DOUBLE NOT NULL, recalibration DOUBLE NOT NULL, spread_levels DOUBLE NOT NULL, time_and_rates DOUBLE NOT NULL, positions DOUBLE NOT NULL, currency VARCHAR NOT NULL, from_run_id BIGINT NOT NULL, to_run_id BIGINT NOT NULL);
CREATE TABLE store.withdrawals(load_id BIGINT NOT NULL, withdrawn_load_id BIGINT NOT NULL, reason VARCHAR NOT NULL);
INSERT INTO store.backtests VALUES
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'acerbi_szekely_1', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'acerbi_szekely_2', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'attribution_ks', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'attribution_spearman', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'binomial', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'christoffersen_conditional_coverage', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'christoffersen_independence', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'du_escanciano', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'du_escanciano_conditional', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'duration', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'dynamic_quantile', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'fissler_ziegel_loss', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'kupiec', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'kupiec_first_failure', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'ljung_box', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'mcneil_frey', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'shortfall_deviation', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'time_between_failures', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'traffic_light', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'hypothetical', 'traffic_light_observed', 0, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'acerbi_szekely_1', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'acerbi_szekely_2', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'attribution_ks', 1, 0, 0, 1, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'attribution_spearman', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'binomial', 1, 0, 0, -0.1005038, NULL, 'not enough data', 0.9199444, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'christoffersen_conditional_coverage', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'christoffersen_independence', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'du_escanciano', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'du_escanciano_conditional', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'duration', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'dynamic_quantile', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'fissler_ziegel_loss', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'kupiec', 1, 0, 0, 0.02010067, NULL, 'not enough data', 0.8872563, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'kupiec_first_failure', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'ljung_box', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'mcneil_frey', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'shortfall_deviation', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'time_between_failures', 1, 0, 0, NULL, NULL, 'not enough data', NULL, NULL, NULL, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'traffic_light', 1, 0, 0, 0.99, 1, 'not enough data', NULL, 1, 2, NULL, NULL),
(1, 'backtest', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'hypothetical', 'traffic_light_observed', 1, 0, 0, 0.99, 1, 'not enough data', NULL, 1, 2, NULL, NULL);
INSERT INTO store.calibrations VALUES
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'ALFA', 'alpha', 0.05, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'ALFA', 'beta', 0.93, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'ALFA', 'c', 0, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'ALFA', 'nu', 4, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'ALFA', 'omega', 1.305545e-05, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'ALFA', 'phi', 0, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'ALFA', 'start_variance', 0.0006527727, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'BRAVO', 'alpha', 0.05, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'BRAVO', 'beta', 0.93, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'BRAVO', 'c', 0, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'BRAVO', 'nu', 4, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'BRAVO', 'omega', 9.617782e-06, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'BRAVO', 'phi', 0, NULL, 'fallback'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fhs', 'BRAVO', 'start_variance', 0.0004808891, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'ALFA', 'alpha', 0.05, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'ALFA', 'beta', 0.93, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'ALFA', 'c', 0, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'ALFA', 'nu', 4, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'ALFA', 'omega', 1.325062e-05, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'ALFA', 'phi', 0, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'ALFA', 'start_variance', 0.000662531, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'BRAVO', 'alpha', 0.05, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'BRAVO', 'beta', 0.93, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'BRAVO', 'c', 0, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'BRAVO', 'nu', 4, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'BRAVO', 'omega', 1.06567e-05, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'BRAVO', 'phi', 0, NULL, 'fallback'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fhs', 'BRAVO', 'start_variance', 0.0005328351, NULL, 'fallback');
INSERT INTO store.capital VALUES
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_capital', 1.324144e+07, 'USD', 'standard formula', 'MAR21, MAR22'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_delta', 1.099144e+07, 'USD', 'standard formula', 'MAR21.4-7, 21.51-57'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_drc', 2250000, 'USD', 'standard formula', 'MAR22.11-26'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'solvency2_spread', 3746010, 'USD', 'standard formula', 'Regulation 2015/35, Art. 175'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'solvency2_spread_bonds', 0, 'USD', 'standard formula', 'Regulation 2015/35, Art. 176, 180'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'solvency2_spread_derivatives', 3746010, 'USD', 'standard formula', 'Regulation 2015/35, Art. 179'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_capital', 1.326584e+07, 'USD', 'standard formula', 'MAR21, MAR22'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_delta', 1.101584e+07, 'USD', 'standard formula', 'MAR21.4-7, 21.51-57'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_drc', 2250000, 'USD', 'standard formula', 'MAR22.11-26'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'solvency2_spread', 3753944, 'USD', 'standard formula', 'Regulation 2015/35, Art. 175'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'solvency2_spread_bonds', 0, 'USD', 'standard formula', 'Regulation 2015/35, Art. 176, 180'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'solvency2_spread_derivatives', 3753944, 'USD', 'standard formula', 'Regulation 2015/35, Art. 179');
INSERT INTO store.capital_workings VALUES
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_capital', 1, 'Credit-spread delta', NULL, NULL, 1.099144e+07, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_capital', 2, 'Default risk charge', NULL, NULL, 2250000, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_delta', 1, 'Bucket 16 (other): net weighted sensitivity S', NULL, NULL, -1.099144e+07, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_delta', 2, 'Bucket 16 (other): K, low correlations', NULL, NULL, 1.099144e+07, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_delta', 3, 'Charge with low correlations', NULL, NULL, 1.099144e+07, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_delta', 4, 'Charge with medium correlations', NULL, NULL, 1.099144e+07, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_delta', 5, 'Charge with high correlations', NULL, NULL, 1.099144e+07, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_drc', 1, 'Corporates: net long jump to default, unrated', 1.5e+07, 0.15, 2250000, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'frtb_sa_drc', 2, 'Corporates: charge', NULL, NULL, 2250000, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'solvency2_spread', 1, 'Bonds', NULL, NULL, 0, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'solvency2_spread', 2, 'Credit derivatives', NULL, NULL, 3746010, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'solvency2_spread_derivatives', 1, 'Loss as spreads widen by 500 bp, unrated', NULL, NULL, 3746010, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'solvency2_spread_derivatives', 2, 'Loss as spreads widen, in all', NULL, NULL, 3746010, 'USD'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'book', 'solvency2_spread_derivatives', 3, 'Loss as spreads fall by 75%', NULL, NULL, -1118100, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_capital', 1, 'Credit-spread delta', NULL, NULL, 1.101584e+07, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_capital', 2, 'Default risk charge', NULL, NULL, 2250000, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_delta', 1, 'Bucket 16 (other): net weighted sensitivity S', NULL, NULL, -1.101584e+07, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_delta', 2, 'Bucket 16 (other): K, low correlations', NULL, NULL, 1.101584e+07, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_delta', 3, 'Charge with low correlations', NULL, NULL, 1.101584e+07, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_delta', 4, 'Charge with medium correlations', NULL, NULL, 1.101584e+07, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_delta', 5, 'Charge with high correlations', NULL, NULL, 1.101584e+07, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_drc', 1, 'Corporates: net long jump to default, unrated', 1.5e+07, 0.15, 2250000, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'frtb_sa_drc', 2, 'Corporates: charge', NULL, NULL, 2250000, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'solvency2_spread', 1, 'Bonds', NULL, NULL, 0, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'solvency2_spread', 2, 'Credit derivatives', NULL, NULL, 3753944, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'solvency2_spread_derivatives', 1, 'Loss as spreads widen by 500 bp, unrated', NULL, NULL, 3753944, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'solvency2_spread_derivatives', 2, 'Loss as spreads widen, in all', NULL, NULL, 3753944, 'USD'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'book', 'solvency2_spread_derivatives', 3, 'Loss as spreads fall by 75%', NULL, NULL, -1071079, 'USD');
INSERT INTO store.contributions VALUES
(1, 'simulate', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'book', 'ALFA sell 5Y', 'ALFA', 4499.177, 4499.177, 'USD'),
(1, 'simulate', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, 'book', 'BRAVO sell 5Y', 'BRAVO', 41645.19, 41645.19, 'USD'),
(1, 'simulate', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'book', 'ALFA sell 5Y', 'ALFA', 4405.337, 4405.337, 'USD'),
(1, 'simulate', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, 'book', 'BRAVO sell 5Y', 'BRAVO', 43157.94, 43157.94, 'USD');
INSERT INTO store.distributions VALUES
(1, 'simulate', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 1045.233, 27069.79, [0.0001, 0.0015, 0.005, 0.015, 0.025, 0.035, 0.045, 0.05, 0.075, 0.1, 0.125, 0.15, 0.175, 0.2, 0.225, 0.25, 0.275, 0.3, 0.325, 0.35, 0.375, 0.4, 0.425, 0.45, 0.475, 0.5, 0.525, 0.55, 0.575, 0.6, 0.625, 0.65, 0.675, 0.7, 0.725, 0.75, 0.775, 0.8, 0.825, 0.85, 0.875, 0.9, 0.925, 0.95, 0.9525, 0.955, 0.9575, 0.96, 0.9625, 0.965, 0.9675, 0.97, 0.9725, 0.975, 0.9775, 0.98, 0.9825, 0.985, 0.9875, 0.99, 0.9925, 0.995, 0.996, 0.997, 0.998, 0.9985, 0.999, 0.9995, 0.9998, 0.9999], [-51242.3, -51242.3, -51242.3, -51242.3, -51242.3, -51042.46, -50509.57, -50243.12, -48719.88, -44152.27, -31024.53, -30601.18, -27037.45, -23688.83, -22049.88, -21754.28, -20517.28, -18048.77, -12736.88, -6456.224, -4567.936, -4062.108, -3714.35, -2072.204, 185.6022, 249.1568, 4102.094, 6703.026, 8729.642, 10485.05, 11897.77, 14764.26, 16988.71, 18643.38, 21584.71, 29453.27, 29778, 30524.28, 31469.82, 32875.59, 35485.8, 36139.97, 37179.78, 41116.12, 41786.55, 42456.99, 43127.42, 43797.85, 44468.28, 45138.72, 45809.15, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37, 46144.37], 'USD'),
(1, 'simulate', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, -2063.924, 29990.83, [0.0001, 0.0015, 0.005, 0.015, 0.025, 0.035, 0.045, 0.05, 0.075, 0.1, 0.125, 0.15, 0.175, 0.2, 0.225, 0.25, 0.275, 0.3, 0.325, 0.35, 0.375, 0.4, 0.425, 0.45, 0.475, 0.5, 0.525, 0.55, 0.575, 0.6, 0.625, 0.65, 0.675, 0.7, 0.725, 0.75, 0.775, 0.8, 0.825, 0.85, 0.875, 0.9, 0.925, 0.95, 0.9525, 0.955, 0.9575, 0.96, 0.9625, 0.965, 0.9675, 0.97, 0.9725, 0.975, 0.9775, 0.98, 0.9825, 0.985, 0.9875, 0.99, 0.9925, 0.995, 0.996, 0.997, 0.998, 0.9985, 0.999, 0.9995, 0.9998, 0.9999], [-61442.88, -61442.88, -61442.88, -61442.88, -61442.88, -59965.58, -56820.35, -55247.74, -51109.64, -49805.15, -47138.83, -35975.13, -32716.87, -31667.28, -28834.56, -24631.7, -22674.02, -22293.35, -21090.64, -18646.4, -13298.44, -6630.465, -4668.647, -4548.152, -4032.309, -1689.267, 547.9585, 1920.912, 7964.279, 10231.98, 11624.3, 13794.58, 16308.58, 17935.21, 20473.19, 27878.79, 30710.45, 31412.63, 32379, 33888.8, 36012.32, 37269.5, 37873.5, 41384.35, 42168.6, 42952.85, 43737.09, 44521.34, 45305.59, 46089.84, 46874.09, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27, 47563.27], 'USD');
INSERT INTO store.forecasts VALUES
(1, 'simulate', '2021-09-28', '2021-09-28', 'book', 'fhs', 1, 0.99, true, 46144.37, 46144.37, 0, 26593.98, 31, 'USD'),
(1, 'simulate', '2021-09-29', '2021-09-29', 'book', 'fhs', 1, 0.99, true, 47563.27, 47563.27, 0, 29238.5, 32, 'USD');
INSERT INTO store.load_tables VALUES
(1, 'quotes', 68, 68, 0, 0, 0, '2021-08-16', NULL, '2021-09-30'),
(2, 'positions', 2, 2, 0, 0, 0, '1800-01-01', NULL, NULL),
(3, 'quotes', 2, 1, 1, 0, 1, '2021-09-01', '2021-09-01', '2021-09-01'),
(4, 'positions', 1, 1, 0, 0, 0, '2021-09-30', NULL, NULL),
(5, 'rates', 2, 2, 0, 0, 0, '2021-09-30', NULL, '2021-09-30');
INSERT INTO store.loads VALUES
(1, 'inbox/quotes.csv', '75589dff69887ad4dcaa93d0675922fbcf755834ae8d69678dd658eb3ef8ca2c', '{}', 'settings', 'quotes', 'loaded', '', '2026-12-20 02:50:44.721115', 'risk', 68, 68, 0, 0, 0),
(2, 'inbox/positions.csv', '49e01150074df30a0f9987c60568effbda26aaafe0ff5484f091151f0e5dd288', '{}', 'settings', 'positions', 'loaded', '', '2026-12-20 02:50:44.945893', 'risk', 2, 2, 0, 0, 0),
(3, 'inbox/corrected.csv', '09b085a7f6152896f14ef38a238a960a79f1eea4f34bbd54c5021b7991f08e14', '{}', 'settings', 'quotes', 'loaded', '', '2026-12-20 02:50:45.546849', 'risk', 2, 1, 1, 0, 1),
(4, 'inbox/blotter.csv', '8c2d99987fb8fad37764146bcfbbed3b2b84c5205acf78fe0f5b1dcfb3e2524e', '{}', 'settings', 'positions', 'loaded', 'It has no dates, so the holdings of book count from 2021-09-30.', '2026-12-25 05:38:30.721170', 'risk', 1, 1, 0, 0, 0),
(5, 'inbox/rates.csv', '9955d4a203b32d61fc6e5af52b9a0b171f080fb6c5c9bbaa8cb728bbb9a47638', '{}', 'settings', 'rates', 'loaded', '', '2026-12-25 05:38:30.805698', 'risk', 2, 2, 0, 0, 0);
INSERT INTO store.migrations VALUES
(1, 'spreadrisk', '0.1.0', '2026-12-20 02:50:44.117101'),
(2, 'spreadrisk', '0.1.0', '2026-12-25 05:38:29.786206');
INSERT INTO store.notices VALUES
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fit_fallback', '', 'ALFA', 'warning', 'The GARCH fit of ALFA failed (too few observations); fixed parameters at its own variance are used.'),
(1, 'calibrate', '2021-09-28', '2021-09-28', 'fit_fallback', '', 'BRAVO', 'warning', 'The GARCH fit of BRAVO failed (too few observations); fixed parameters at its own variance are used.'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fit_fallback', '', 'ALFA', 'warning', 'The GARCH fit of ALFA failed (too few observations); fixed parameters at its own variance are used.'),
(1, 'calibrate', '2021-09-29', '2021-09-29', 'fit_fallback', '', 'BRAVO', 'warning', 'The GARCH fit of BRAVO failed (too few observations); fixed parameters at its own variance are used.'),
(1, 'capital', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'basel25_capital', 'info', 'Needs a figure that is missing: VaR.'),
(1, 'capital', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'basel25_irc_capital', 'info', 'Needs a figure that is missing: Incremental risk charge.'),
(1, 'capital', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'basel25_var', 'info', 'Needs the official model''s ten-day 99% forecast.'),
(1, 'capital', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'frtb_ima_capital', 'info', 'Needs a figure that is missing: ES calibrated to stress (IMCC).'),
(1, 'capital', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'frtb_ima_drc_capital', 'info', 'Needs a figure that is missing: Modelled default risk charge.'),
(1, 'capital', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'margin_buffered_peak_to_trough', 'info', 'Needs a figure that is missing: Margin with a buffer.'),
(1, 'capital', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'margin_floored_peak_to_trough', 'info', 'Needs a figure that is missing: Margin with a long-run floor.'),
(1, 'capital', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'margin_peak_to_trough', 'info', 'Needs a figure that is missing: Margin.'),
(1, 'capital', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'margin_stress_weighted_peak_to_trough', 'info', 'Needs a figure that is missing: Margin weighted to stress.'),
(1, 'capital', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'basel25_capital', 'info', 'Needs a figure that is missing: VaR.'),
(1, 'capital', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'basel25_irc_capital', 'info', 'Needs a figure that is missing: Incremental risk charge.'),
(1, 'capital', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'basel25_var', 'info', 'Needs the official model''s ten-day 99% forecast.'),
(1, 'capital', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'frtb_ima_capital', 'info', 'Needs a figure that is missing: ES calibrated to stress (IMCC).'),
(1, 'capital', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'frtb_ima_drc_capital', 'info', 'Needs a figure that is missing: Modelled default risk charge.'),
(1, 'capital', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'margin_buffered_peak_to_trough', 'info', 'Needs a figure that is missing: Margin with a buffer.'),
(1, 'capital', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'margin_floored_peak_to_trough', 'info', 'Needs a figure that is missing: Margin with a long-run floor.'),
(1, 'capital', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'margin_peak_to_trough', 'info', 'Needs a figure that is missing: Margin.'),
(1, 'capital', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'margin_stress_weighted_peak_to_trough', 'info', 'Needs a figure that is missing: Margin weighted to stress.'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'capital_caution', 'book', 'sector', 'warning', 'No known sector is loaded for ALFA, BRAVO: they count as corporates, in the delta bucket for other sectors, which allows no offset.'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'capital_caution', 'book', 'unrated', 'warning', 'No rating is loaded for ALFA, BRAVO: the rules'' weights for unrated names apply, and the liquidity horizon of high yield.'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'basel25_irc', 'info', 'Needs a rating from AAA to C for ALFA, BRAVO.'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'basel25_stressed_var', 'info', 'Needs twelve months of spread history (260 trading days).'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'frtb_ima_drc', 'info', 'Needs a rating from AAA to C for ALFA, BRAVO.'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'frtb_ima_es', 'info', 'Needs twelve months of spread history (260 trading days).'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'frtb_ima_imcc', 'info', 'Needs twelve months of spread history (260 trading days).'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'frtb_ima_reduced_es', 'info', 'Needs twelve months of spread history (260 trading days).'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'frtb_ima_stressed_es', 'info', 'Needs twelve months of spread history (260 trading days).'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'margin', 'info', 'Needs twelve months of spread history (260 trading days) up to the date.'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'margin_buffered', 'info', 'Needs twelve months of spread history (260 trading days) up to the date.'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'margin_floored', 'info', 'Needs twelve months of spread history (260 trading days) up to the date.'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'margin_offset_capped', 'info', 'Needs twelve months of spread history (260 trading days) up to the date.'),
(1, 'capital_measures', '2021-09-28', '2021-09-28', 'measure_skipped', 'book', 'margin_stress_weighted', 'info', 'Needs twelve months of spread history (260 trading days) up to the date.'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'capital_caution', 'book', 'sector', 'warning', 'No known sector is loaded for ALFA, BRAVO: they count as corporates, in the delta bucket for other sectors, which allows no offset.'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'capital_caution', 'book', 'unrated', 'warning', 'No rating is loaded for ALFA, BRAVO: the rules'' weights for unrated names apply, and the liquidity horizon of high yield.'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'basel25_irc', 'info', 'Needs a rating from AAA to C for ALFA, BRAVO.'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'basel25_stressed_var', 'info', 'Needs twelve months of spread history (260 trading days).'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'frtb_ima_drc', 'info', 'Needs a rating from AAA to C for ALFA, BRAVO.'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'frtb_ima_es', 'info', 'Needs twelve months of spread history (260 trading days).'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'frtb_ima_imcc', 'info', 'Needs twelve months of spread history (260 trading days).'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'frtb_ima_reduced_es', 'info', 'Needs twelve months of spread history (260 trading days).'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'frtb_ima_stressed_es', 'info', 'Needs twelve months of spread history (260 trading days).'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'margin', 'info', 'Needs twelve months of spread history (260 trading days) up to the date.'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'margin_buffered', 'info', 'Needs twelve months of spread history (260 trading days) up to the date.'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'margin_floored', 'info', 'Needs twelve months of spread history (260 trading days) up to the date.'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'margin_offset_capped', 'info', 'Needs twelve months of spread history (260 trading days) up to the date.'),
(1, 'capital_measures', '2021-09-29', '2021-09-29', 'measure_skipped', 'book', 'margin_stress_weighted', 'info', 'Needs twelve months of spread history (260 trading days) up to the date.'),
(1, 'integrated', '2021-09-28', '2021-09-28', 'model_skipped', '', 'integrated', 'info', 'No bonds are held, so there is no one-year loss of bonds.'),
(1, 'integrated', '2021-09-29', '2021-09-29', 'model_skipped', '', 'integrated', 'info', 'No bonds are held, so there is no one-year loss of bonds.'),
(1, 'intensity', '2021-09-28', '2021-09-28', 'no_intensity_names', '', '', 'info', 'No names are listed under [intensity], so none is estimated.'),
(1, 'intensity', '2021-09-29', '2021-09-29', 'no_intensity_names', '', '', 'info', 'No names are listed under [intensity], so none is estimated.'),
(1, 'intensity_fit', '2021-08-31', '2021-08-31', 'no_intensity_names', '', '', 'info', 'No names are listed under [intensity], so none is estimated.'),
(1, 'intensity_history', '2021-08-31', '2021-08-31', 'no_intensity_names', '', '', 'info', 'No names are listed under [intensity], so none is estimated.'),
(1, 'scenarios', '2021-08-31', '2021-08-31', 'scenarios_skipped', '', '', 'info', 'No long-horizon scenarios: no series of kind spread and rating IG is loaded up to 2021-08-31. Load one, or name one in scenarios.ig_spread.'),
(1, 'simulate', '2021-09-28', '2021-09-28', 'flat_rate', '', 'USD', 'info', 'No USD risk-free curve is loaded; a flat 3% is used.'),
(1, 'simulate', '2021-09-29', '2021-09-29', 'flat_rate', '', 'USD', 'info', 'No USD risk-free curve is loaded; a flat 3% is used.'),
(1, 'spread_stress', '2021-08-31', '2021-08-31', 'spread_stress_skipped', '', '', 'info', 'The one-year spread stress needs a spread series, such as Moody''s yields with long government yields.'),
(1, 'stress', '2021-09-28', '2021-09-28', 'flat_rate', '', 'USD', 'info', 'No USD risk-free curve is loaded; a flat 3% is used.'),
(1, 'stress', '2021-09-28', '2021-09-28', 'stress_rating_assumed', 'book', '', 'info', 'book: stresses by rating take 2 position(s) without a rating as BBB.'),
(1, 'stress', '2021-09-28', '2021-09-28', 'stress_replay_uncovered', 'book', 'replay_2008', 'info', 'book: "Autumn 2008, from the eve of Lehman''s failure" is not replayed, as the data within market.history_years does not cover 2008-09-12 to 2008-11-20.'),
(1, 'stress', '2021-09-28', '2021-09-28', 'stress_replay_uncovered', 'book', 'replay_2011', 'info', 'book: "Euro crisis and US downgrade of 2011" is not replayed, as the data within market.history_years does not cover 2011-07-22 to 2011-10-03.'),
(1, 'stress', '2021-09-28', '2021-09-28', 'stress_replay_uncovered', 'book', 'replay_2020', 'info', 'book: "Pandemic of March 2020" is not replayed, as the data within market.history_years does not cover 2020-02-19 to 2020-03-20.'),
(1, 'stress', '2021-09-29', '2021-09-29', 'flat_rate', '', 'USD', 'info', 'No USD risk-free curve is loaded; a flat 3% is used.'),
(1, 'stress', '2021-09-29', '2021-09-29', 'stress_rating_assumed', 'book', '', 'info', 'book: stresses by rating take 2 position(s) without a rating as BBB.'),
(1, 'stress', '2021-09-29', '2021-09-29', 'stress_replay_uncovered', 'book', 'replay_2008', 'info', 'book: "Autumn 2008, from the eve of Lehman''s failure" is not replayed, as the data within market.history_years does not cover 2008-09-12 to 2008-11-20.'),
(1, 'stress', '2021-09-29', '2021-09-29', 'stress_replay_uncovered', 'book', 'replay_2011', 'info', 'book: "Euro crisis and US downgrade of 2011" is not replayed, as the data within market.history_years does not cover 2011-07-22 to 2011-10-03.'),
(1, 'stress', '2021-09-29', '2021-09-29', 'stress_replay_uncovered', 'book', 'replay_2020', 'info', 'book: "Pandemic of March 2020" is not replayed, as the data within market.history_years does not cover 2020-02-19 to 2020-03-20.');
INSERT INTO store.pnl VALUES
(1, 'pnl', '2021-09-28', '2021-09-27', 'book', 1, '2021-09-28', -29147.11, NULL, 0, 1, 'USD'),
(1, 'pnl', '2021-09-29', '2021-09-28', 'book', 1, '2021-09-29', 59332.9, NULL, 0, 1, 'USD');
INSERT INTO store.pnl_drivers VALUES
(1, 'pnl', '2021-09-28', '2021-09-27', 'book', 1, 'ALFA', '2021-09-28', -3243.656, 'quoted', 'USD'),
(1, 'pnl', '2021-09-28', '2021-09-27', 'book', 1, 'BRAVO', '2021-09-28', -25903.45, 'quoted', 'USD');
INSERT INTO store.position_sets VALUES
(2, 'book', NULL, '6c4d566d28b3365bb870281c6e58f77568b91ae554311f4aa6abbcafebd40635', NULL, NULL),
(4, 'book', '2021-09-30', '5054b887af97cb9ed245cdab3a6a9b3f8d76648c9b9c14f8ea1d158688a0709f', NULL, true);
INSERT INTO store.positions VALUES
(2, 2, 'book', NULL, 'ALFA sell 5Y', 'cds', 'ALFA', 'sell', 1e+07, 'USD', NULL, '5Y', NULL, '', '', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
(2, 3, 'book', NULL, 'BRAVO sell 5Y', 'cds', 'BRAVO', 'sell', 1e+07, 'USD', NULL, '5Y', NULL, '', '', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
(4, 2, 'book', '2021-09-30', 'ALFA sell 5Y', 'cds', 'ALFA', 'sell', 5000000, 'USD', NULL, '5Y', NULL, '', '', NULL, NULL, NULL, NULL, NULL, NULL, '2021-09-01', '2021-12-01');
INSERT INTO store.quarantine VALUES
(3, 'inbox/corrected.csv', 3, 'spread_bp', 'spread_bp ''n.a'' is missing', '2021-09-01,BRAVO,5Y,n.a', 'quotes', 'BRAVO', '2021-09-01');
INSERT INTO store.quotes VALUES
(1, 2, '2021-08-16', 'ALFA', '', '', '', '5Y', 61.269, NULL),
(1, 3, '2021-08-16', 'BRAVO', '', '', '', '5Y', 246.181, NULL),
(1, 4, '2021-08-17', 'ALFA', '', '', '', '5Y', 60.953, NULL),
(1, 5, '2021-08-17', 'BRAVO', '', '', '', '5Y', 247.203, NULL),
(1, 6, '2021-08-18', 'ALFA', '', '', '', '5Y', 62.826, NULL),
(1, 7, '2021-08-18', 'BRAVO', '', '', '', '5Y', 254.08, NULL),
(1, 8, '2021-08-19', 'ALFA', '', '', '', '5Y', 61.345, NULL),
(1, 9, '2021-08-19', 'BRAVO', '', '', '', '5Y', 243.291, NULL),
(1, 10, '2021-08-20', 'ALFA', '', '', '', '5Y', 58.274, NULL),
(1, 11, '2021-08-20', 'BRAVO', '', '', '', '5Y', 234.371, NULL),
(1, 12, '2021-08-23', 'ALFA', '', '', '', '5Y', 57.435, NULL),
(1, 13, '2021-08-23', 'BRAVO', '', '', '', '5Y', 234.112, NULL),
(1, 14, '2021-08-24', 'ALFA', '', '', '', '5Y', 57.958, NULL),
(1, 15, '2021-08-24', 'BRAVO', '', '', '', '5Y', 232.725, NULL),
(1, 16, '2021-08-25', 'ALFA', '', '', '', '5Y', 59.168, NULL),
(1, 17, '2021-08-25', 'BRAVO', '', '', '', '5Y', 239.719, NULL),
(1, 18, '2021-08-26', 'ALFA', '', '', '', '5Y', 59.992, NULL),
(1, 19, '2021-08-26', 'BRAVO', '', '', '', '5Y', 242.593, NULL),
(1, 20, '2021-08-27', 'ALFA', '', '', '', '5Y', 59.385, NULL),
(1, 21, '2021-08-27', 'BRAVO', '', '', '', '5Y', 237.952, NULL),
(1, 22, '2021-08-30', 'ALFA', '', '', '', '5Y', 58.405, NULL),
(1, 23, '2021-08-30', 'BRAVO', '', '', '', '5Y', 233.933, NULL),
(1, 24, '2021-08-31', 'ALFA', '', '', '', '5Y', 59.373, NULL),
(1, 25, '2021-08-31', 'BRAVO', '', '', '', '5Y', 243.385, NULL),
(1, 26, '2021-09-01', 'ALFA', '', '', '', '5Y', 58.491, NULL),
(1, 27, '2021-09-01', 'BRAVO', '', '', '', '5Y', 239.993, NULL),
(1, 28, '2021-09-02', 'ALFA', '', '', '', '5Y', 60.619, NULL),
(1, 29, '2021-09-02', 'BRAVO', '', '', '', '5Y', 248.645, NULL),
(1, 30, '2021-09-03', 'ALFA', '', '', '', '5Y', 61.518, NULL),
(1, 31, '2021-09-03', 'BRAVO', '', '', '', '5Y', 250.651, NULL),
(1, 32, '2021-09-06', 'ALFA', '', '', '', '5Y', 60.662, NULL),
(1, 33, '2021-09-06', 'BRAVO', '', '', '', '5Y', 251.659, NULL),
(1, 34, '2021-09-07', 'ALFA', '', '', '', '5Y', 64.568, NULL),
(1, 35, '2021-09-07', 'BRAVO', '', '', '', '5Y', 251.633, NULL),
(1, 36, '2021-09-08', 'ALFA', '', '', '', '5Y', 63.381, NULL),
(1, 37, '2021-09-08', 'BRAVO', '', '', '', '5Y', 248.757, NULL),
(1, 38, '2021-09-09', 'ALFA', '', '', '', '5Y', 62.227, NULL),
(1, 39, '2021-09-09', 'BRAVO', '', '', '', '5Y', 254.374, NULL),
(1, 40, '2021-09-10', 'ALFA', '', '', '', '5Y', 62.926, NULL),
(1, 41, '2021-09-10', 'BRAVO', '', '', '', '5Y', 262.335, NULL),
(1, 42, '2021-09-13', 'ALFA', '', '', '', '5Y', 61.672, NULL),
(1, 43, '2021-09-13', 'BRAVO', '', '', '', '5Y', 256.016, NULL),
(1, 44, '2021-09-14', 'ALFA', '', '', '', '5Y', 59.67, NULL),
(1, 45, '2021-09-14', 'BRAVO', '', '', '', '5Y', 252.048, NULL),
(1, 46, '2021-09-15', 'ALFA', '', '', '', '5Y', 61.51, NULL),
(1, 47, '2021-09-15', 'BRAVO', '', '', '', '5Y', 257.185, NULL),
(1, 48, '2021-09-16', 'ALFA', '', '', '', '5Y', 58.998, NULL),
(1, 49, '2021-09-16', 'BRAVO', '', '', '', '5Y', 248.278, NULL),
(1, 50, '2021-09-17', 'ALFA', '', '', '', '5Y', 60.688, NULL),
(1, 51, '2021-09-17', 'BRAVO', '', '', '', '5Y', 254.094, NULL),
(1, 52, '2021-09-20', 'ALFA', '', '', '', '5Y', 60.756, NULL),
(1, 53, '2021-09-20', 'BRAVO', '', '', '', '5Y', 255.961, NULL),
(1, 54, '2021-09-21', 'ALFA', '', '', '', '5Y', 60.275, NULL),
(1, 55, '2021-09-21', 'BRAVO', '', '', '', '5Y', 254.761, NULL),
(1, 56, '2021-09-22', 'ALFA', '', '', '', '5Y', 58.554, NULL),
(1, 57, '2021-09-22', 'BRAVO', '', '', '', '5Y', 251.736, NULL),
(1, 58, '2021-09-23', 'ALFA', '', '', '', '5Y', 56.951, NULL),
(1, 59, '2021-09-23', 'BRAVO', '', '', '', '5Y', 246.242, NULL),
(1, 60, '2021-09-24', 'ALFA', '', '', '', '5Y', 56.453, NULL),
(1, 61, '2021-09-24', 'BRAVO', '', '', '', '5Y', 249.036, NULL),
(1, 62, '2021-09-27', 'ALFA', '', '', '', '5Y', 54.605, NULL),
(1, 63, '2021-09-27', 'BRAVO', '', '', '', '5Y', 251.024, NULL),
(1, 64, '2021-09-28', 'ALFA', '', '', '', '5Y', 55.284, NULL),
(1, 65, '2021-09-28', 'BRAVO', '', '', '', '5Y', 256.924, NULL),
(1, 66, '2021-09-29', 'ALFA', '', '', '', '5Y', 53.593, NULL),
(1, 67, '2021-09-29', 'BRAVO', '', '', '', '5Y', 245.301, NULL),
(1, 68, '2021-09-30', 'ALFA', '', '', '', '5Y', 54.287, NULL),
(1, 69, '2021-09-30', 'BRAVO', '', '', '', '5Y', 246.894, NULL),
(3, 2, '2021-09-01', 'ALFA', '', '', '', '5Y', 61.5, NULL);
INSERT INTO store.rates VALUES
(5, 2, '2021-09-30', 'USD', '1Y', 0.1, 'ois', 'sofr'),
(5, 3, '2021-09-30', 'USD', '5Y', 0.8, 'ois', 'sofr');
INSERT INTO store.run_ends VALUES
(1, 'completed', '', '2026-12-20 02:50:51.418852');
INSERT INTO store.runs VALUES
(1, 'backfill', '2021-09-28', '2021-09-29', 'ingest,validate,calibrate,simulate,pnl,intensity_fit,intensity_history,intensity,backtest,scenarios,spread_stress,stress,integrated,capital_measures,capital,report', 3, 1, '{"workspace":{"title":"","synthetic":false},"calendar":{"market":"weekdays","holidays":[]},"ingest":{"max_bad_share":0.2,"bad_rows_allowed":10,"settle_seconds":0.0,"max_file_mb":2000,"max_unpacked_mb":4000,"max_columns":20000},"quality":{"stale_run_days":10,"jump_sigmas":8.0,"jump_min_change":0.25},"market":{"currency":"USD","flat_rate_pct":3.0,"recovery":0.4,"roll_rule":"by_date","index":"","stale_days":10,"history_years":20,"universe":"all","proxies":{}},"models":{"run":["fhs"],"official":"fhs","window_days":120,"min_days":20,"min_observed_share":0.5,"min_day_coverage":0.1,"hs_window_days":250,"ewma_decay":0.94,"factor_market_weights":[0.15,0.02],"factor_own_weights":[0.12,0.08],"factor_index_share":0.4},"forecast":{"levels":[0.99],"horizons_days":[1],"paths":400,"seed":1},"backtest":{"window_periods":250,"significance":0.05,"ljung_box_lags":5,"dynamic_quantile_lags":4,"du_escanciano_lags":5,"simulations":1999,"attribution_min_days":200},"stress":{"parallel_bp":[100.0,300.0,-50.0],"proportional_pct":[50.0,100.0,-50.0],"floor_bp":1.0,"historical_days":10,"built_in":["replay","fed","boe"],"before_publication":true,"fed_2026_start_bp":100.0,"reverse_losses":{}},"scenarios":{"ig_spread":"","hy_spread":"","ig_total_return":"","hy_total_return":"","equity":"","currency":"USD","treasury_indices":{},"window_months":0,"min_months":100,"ig_model":"1","hy_model":"8+10","noise":"t","ig_nu":11.0,"hy_nu":15.0,"nu_grid":[4.0,6.0,8.0,11.0,15.0,25.0],"explosion_multiple":3.0,"max_exploding_share":0.05,"copula":"grouped_t","ig_duration_years":6.5,"hy_duration_years":4.2,"ig_recovery":0.4,"hy_recovery":0.38,"max_implied_default":0.95,"issuer_grid":[10,20,50,100,200,500,1000],"blend_on":"levels","convexity":false,"convexity_ratio":2.0,"roll_down":false,"paths":10000,"years":30,"levels":[0.005,0.025,0.05,0.25,0.5,0.75,0.95,0.975,0.995],"test_lags":24,"pearson_bins":10,"tail_share":0.1,"stability_months":100,"stability_step_months":6},"spread_stress":{"series":[],"excess_returns":{},"methods":["identity","sqrt","cbrt","log","fitted","garch","threshold_garch","switching_garch","sqrt_time"],"official":"fitted","level":0.995,"levels":[0.01,0.05,0.1,0.9,0.95,0.99],"step":"quarterly","window_years":50,"garch_window_years":0,"min_years":10,"stale_months":3,"tail_share":0.1,"max_tail_shape":0.5,"paths":200000,"refit_paths":10000,"resamples":100,"block_months":24,"interval":0.9,"significance":0.05,"duration_years":10.0,"magnitude_autocorrelation":"","direction_autocorrelation":"","equilibrium_bp":{},"half_life_years":3.0,"smooth_ratings":[],"smooth_levels":false,"judgement_reason":"","portfolio_series":{},"unrated":"BBB"},"bonds":{"own_history":true,"indices":{},"recovery_of":"market_value","unrated_as":"","floor_bp":0.0},"integrated":{"dates":"all","levels":[0.5,0.9,0.95,0.975,0.99,0.995,0.999],"contribution_level":0.995,"paths":100000,"importance_sampling":true,"window_days":2600,"min_returns":40,"copula":"t","degrees_of_freedom":3.0,"default_years":[],"transition_matrix":"","issuers_default_together":true,"migration":false,"recovery_sensitivity":0.0,"index_names":125,"sensitivity_degrees":[3.0,5.0,10.0,30.0],"sensitivity_correlations":[0.0,0.2,0.5,0.9],"sensitivity_paths":20000,"volatility_pct":{},"correlation":{},"default_rate_pct":{},"mean_spread_bp":{}},"study":{"models":["factor_fhs","fhs","mag","hs","ewma","random_walk","ajd"],"refit_monthly":["ajd"],"levels":[0.99],"portfolios_per_type":100,"size_shares":[0.8,0.32,0.08],"resamples":500,"histories":5,"event_dates":["2008-01-14","2008-03-17","2008-07-01","2008-09-08","2008-09-15","2008-09-17","2008-09-26","2008-09-29","2008-10-03","2008-12-08","2009-03-31","2009-05-29","2009-06-01","2009-07-07"]},"capital":{"sectors":{},"year_days":260,"min_history_years":3.0,"min_mean_days":60,"basel_multiplier":3.0,"irc_mean_weeks":12,"frtb_add_on":0.0,"covered_aa_relief":false,"zero_weight_sovereigns":false,"default_paths":50000,"factor_shares":[],"recovery_sensitivity":0.25,"qualifying_hedges":[],"domestic_currencies":{},"eea_as_member_states":true,"local_authorities_as_step_2":true,"margin_level":0.995,"margin_days":5,"margin_offset_cap":0.8,"margin_buffer":0.25,"margin_buffer_days":20,"margin_stress_weight":0.25,"peak_to_trough_days":750},"intensity":{"names":[],"month_ends":[],"tenors_years":[1,2,3,5,7,10],"window_days":2500,"min_days":250,"holdout_days":80,"chains":4,"warm_up":1000,"draws":3000,"max_r_hat":1.05,"min_effective_size":100.0,"particles":5000,"multi_name":false,"multi_name_dates":52,"multi_name_step_days":5,"multi_name_particles":1000,"multi_name_warm_up":3000,"multi_name_draws":10000,"seed":1},"systemic":{"horizons_years":[1.0,3.0,5.0,10.0],"basket_horizon_years":1.0,"distress_threshold":0.15,"paths":20000},"schedule":{"cron":"0 22 * * 1-5","timezone":"UTC","lag_days":0,"wait_minutes":120.0,"arrived_share":0.5,"poll_seconds":60.0,"catch_up_days":30,"port":4200},"alerts":{"block":"","var_limits":{}},"compute":{"workers":1,"batch_days":25,"dask_scheduler":"","retries":2,"retry_seconds":0.0},"storage":{"lock_wait_seconds":60.0,"queue_seconds":600.0,"snapshot":true,"retention_days":0},"aliases":{},"files":[],"spreads":[],"stress_scenarios":[]}', '{"spreadrisk": "0.1.0", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "numba": "0.68.1", "QuantLib": "1.44", "duckdb": "2.0.1"}', '2026-12-20 02:50:45.775136', 'risk');
INSERT INTO store.steps VALUES
(1, 'backtest', '2021-09-28', '1:ffdd6e1d00116eab', 2, 1),
(1, 'backtest', '2021-09-29', '1:ffdd6e1d00116eab', 2, 1),
(1, 'calibrate', '2021-09-28', '1:993ef9421fdade9f', 3, 0),
(1, 'calibrate', '2021-09-29', '1:993ef9421fdade9f', 3, 0),
(1, 'capital', '2021-09-28', '1:993ef9421fdade9f', 0, 1),
(1, 'capital', '2021-09-29', '1:993ef9421fdade9f', 0, 1),
(1, 'capital_measures', '2021-09-28', '1:ffdd6e1d00116eab', 3, 0),
(1, 'capital_measures', '2021-09-29', '1:ffdd6e1d00116eab', 3, 0),
(1, 'integrated', '2021-09-28', '1:ffdd6e1d00116eab', 3, 0),
(1, 'integrated', '2021-09-29', '1:ffdd6e1d00116eab', 3, 0),
(1, 'intensity', '2021-09-28', '1:ffdd6e1d00116eab', 3, 1),
(1, 'intensity', '2021-09-29', '1:ffdd6e1d00116eab', 3, 1),
(1, 'intensity_fit', '2021-08-31', '1:44136fa355b3678a', 1, 0),
(1, 'intensity_history', '2021-08-31', '1:44136fa355b3678a', 1, 1),
(1, 'pnl', '2021-09-28', '1:ffdd6e1d00116eab', 3, 0),
(1, 'pnl', '2021-09-29', '1:ffdd6e1d00116eab', 3, 0),
(1, 'scenarios', '2021-08-31', '1:b38849bb8dad0692', 0, 0),
(1, 'simulate', '2021-09-28', '1:ffdd6e1d00116eab', 3, 1),
(1, 'simulate', '2021-09-29', '1:ffdd6e1d00116eab', 3, 1),
(1, 'spread_stress', '2021-08-31', '1:b38849bb8dad0692', 0, 0),
(1, 'stress', '2021-09-28', '1:993ef9421fdade9f', 3, 1),
(1, 'stress', '2021-09-29', '1:993ef9421fdade9f', 3, 1),
(1, 'validate', '2021-08-16', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-17', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-18', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-19', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-20', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-23', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-24', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-25', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-26', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-27', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-30', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-08-31', '1:44136fa355b3678a', 1, 0),
(1, 'validate', '2021-09-01', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-02', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-03', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-06', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-07', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-08', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-09', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-10', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-13', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-14', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-15', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-16', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-17', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-20', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-21', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-22', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-23', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-24', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-27', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-28', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-29', '1:44136fa355b3678a', 3, 0),
(1, 'validate', '2021-09-30', '1:44136fa355b3678a', 3, 0);
INSERT INTO store.stress_results VALUES
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'boe_2025_1_day', 404681.4, 'Bank of England 2025 index shocks over 1 day (published 2025-03-24, after this date)', 'USD', 'Bank of England, 2025 Bank Capital Stress Test, traded risk scenario'),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'boe_2025_1_month', 921096.2, 'Bank of England 2025 index shocks over 1 month (published 2025-03-24, after this date)', 'USD', 'Bank of England, 2025 Bank Capital Stress Test, traded risk scenario'),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'boe_2025_1_year', 1879438, 'Bank of England 2025 index shocks over 1 year (published 2025-03-24, after this date)', 'USD', 'Bank of England, 2025 Bank Capital Stress Test, traded risk scenario'),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'boe_2025_2_weeks', 709067, 'Bank of England 2025 index shocks over 2 weeks (published 2025-03-24, after this date)', 'USD', 'Bank of England, 2025 Bank Capital Stress Test, traded risk scenario'),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'fed_2025_severely_adverse', 3050092, 'Federal Reserve 2025 severely adverse, at its peak in 2025 Q3: every spread +390 bp, from 110 bp for BBB (published 2025-02-05, after this date)', 'USD', 'Board of Governors of the Federal Reserve System, supervisory stress test scenarios'),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'fed_2026_severely_adverse', 3562462, 'Federal Reserve 2026 severely adverse, at its peak in 2026 Q3: every spread +470 bp, from an unconfirmed start of 100 bp for BBB (published 2026-02-04, after this date)', 'USD', 'Board of Governors of the Federal Reserve System, supervisory stress test scenarios'),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'largest_name_default', 6000000, 'Default of the largest name, ALFA', 'USD', ''),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'parallel_+100bp', 879044, 'Every spread widens by 100 bp', 'USD', ''),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'parallel_+300bp', 2431504, 'Every spread widens by 300 bp', 'USD', ''),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'parallel_-50bp', -467898.7, 'Every spread tightens by 50 bp', 'USD', ''),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'proportional_+100pct', 1274281, 'Every spread widens by 100%', 'USD', ''),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'proportional_+50pct', 665429.4, 'Every spread widens by 50%', 'USD', ''),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'proportional_-50pct', -728259.4, 'Every spread tightens by 50%', 'USD', ''),
(1, 'stress', '2021-09-28', '2021-09-28', 'book', 'worst_10_days', 130011.2, 'Worst 10 days in history: 2021-08-27 to 2021-09-10', 'USD', ''),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'boe_2025_1_day', 405576.4, 'Bank of England 2025 index shocks over 1 day (published 2025-03-24, after this date)', 'USD', 'Bank of England, 2025 Bank Capital Stress Test, traded risk scenario'),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'boe_2025_1_month', 923122.6, 'Bank of England 2025 index shocks over 1 month (published 2025-03-24, after this date)', 'USD', 'Bank of England, 2025 Bank Capital Stress Test, traded risk scenario'),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'boe_2025_1_year', 1883527, 'Bank of England 2025 index shocks over 1 year (published 2025-03-24, after this date)', 'USD', 'Bank of England, 2025 Bank Capital Stress Test, traded risk scenario'),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'boe_2025_2_weeks', 710630.4, 'Bank of England 2025 index shocks over 2 weeks (published 2025-03-24, after this date)', 'USD', 'Bank of England, 2025 Bank Capital Stress Test, traded risk scenario'),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'fed_2025_severely_adverse', 3056624, 'Federal Reserve 2025 severely adverse, at its peak in 2025 Q3: every spread +390 bp, from 110 bp for BBB (published 2025-02-05, after this date)', 'USD', 'Board of Governors of the Federal Reserve System, supervisory stress test scenarios'),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'fed_2026_severely_adverse', 3570030, 'Federal Reserve 2026 severely adverse, at its peak in 2026 Q3: every spread +470 bp, from an unconfirmed start of 100 bp for BBB (published 2026-02-04, after this date)', 'USD', 'Board of Governors of the Federal Reserve System, supervisory stress test scenarios'),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'largest_name_default', 6000000, 'Default of the largest name, ALFA', 'USD', ''),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'parallel_+100bp', 880978.8, 'Every spread widens by 100 bp', 'USD', ''),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'parallel_+300bp', 2436757, 'Every spread widens by 300 bp', 'USD', ''),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'parallel_-50bp', -468942, 'Every spread tightens by 50 bp', 'USD', ''),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'proportional_+100pct', 1229258, 'Every spread widens by 100%', 'USD', ''),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'proportional_+50pct', 640717, 'Every spread widens by 50%', 'USD', ''),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'proportional_-50pct', -698383.1, 'Every spread tightens by 50%', 'USD', ''),
(1, 'stress', '2021-09-29', '2021-09-29', 'book', 'worst_10_days', 124893.2, 'Worst 10 days in history: 2021-08-27 to 2021-09-10', 'USD', '');
INSERT INTO store.theoretical_pnl VALUES
(1, 'pnl', '2021-09-28', '2021-09-27', 'book', '2021-09-28', -29147.11, 'USD'),
(1, 'pnl', '2021-09-29', '2021-09-28', 'book', '2021-09-29', 59332.9, 'USD');
INSERT INTO store.valuations VALUES
(1, 'simulate', '2021-09-28', '2021-09-28', 'book', 'ALFA sell 5Y', 'ALFA', 'cds', 'sell', 1e+07, 'USD', '2026-12-20', 55.284, 55.284, 0, -4772.819, -6000000, '2021-09-28', 'quoted'),
(1, 'simulate', '2021-09-28', '2021-09-28', 'book', 'BRAVO sell 5Y', 'BRAVO', 'cds', 'sell', 1e+07, 'USD', '2026-12-20', 256.924, 256.924, 0, -4386.714, -6000000, '2021-09-28', 'quoted'),
(1, 'simulate', '2021-09-29', '2021-09-29', 'book', 'ALFA sell 5Y', 'ALFA', 'cds', 'sell', 1e+07, 'USD', '2026-12-20', 53.593, 53.593, 0, -4773.991, -6000000, '2021-09-29', 'quoted'),
(1, 'simulate', '2021-09-29', '2021-09-29', 'book', 'BRAVO sell 5Y', 'BRAVO', 'cds', 'sell', 1e+07, 'USD', '2026-12-20', 245.301, 245.301, 0, -4405.877, -6000000, '2021-09-29', 'quoted');
