ALTER TABLE store.positions ADD COLUMN trade_date DATE;
ALTER TABLE store.positions ADD COLUMN termination_date DATE;

ALTER TABLE store.position_sets ADD COLUMN dated_on_arrival BOOLEAN;

-- Stored rates take the names that the readers now give their curves, so that later files continue them.
CREATE TABLE store.named_rates (
    load_id BIGINT NOT NULL,
    line BIGINT,
    date DATE NOT NULL,
    currency VARCHAR NOT NULL,
    tenor VARCHAR NOT NULL,
    rate_pct DOUBLE NOT NULL,
    kind VARCHAR NOT NULL,
    curve VARCHAR NOT NULL
);
INSERT INTO store.named_rates
SELECT r.load_id, line, date, currency, tenor, rate_pct, kind,
       CASE
           WHEN regexp_matches(layout, 'FRED|H\.15|Treasury par curve') AND kind = 'par' THEN 'us_treasury'
           WHEN bool_and(kind IN ('deposit', 'swap')) OVER of_file THEN 'swap'
           WHEN min(kind) OVER of_file = max(kind) OVER of_file THEN kind
           ELSE 'mixed'
       END
FROM store.rates r JOIN store.loads USING (load_id)
WINDOW of_file AS (PARTITION BY r.load_id, currency);
DROP TABLE store.rates;
ALTER TABLE store.named_rates RENAME TO rates;
