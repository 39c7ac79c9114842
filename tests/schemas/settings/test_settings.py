import tomllib

import pytest

from spreadrisk.schemas.errors import InputError
from spreadrisk.schemas.settings.root import Settings, read_settings
from spreadrisk.schemas.settings.section import Section
from spreadrisk.schemas.settings.template import settings_text


def test_the_template_spells_out_every_setting_and_reads_back():
    written = tomllib.loads(settings_text(Settings()))
    assert Settings.model_validate(written) == Settings()
    for name, section in Settings():
        if isinstance(section, Section):
            assert set(written[name]) == set(type(section).model_fields)
            assert all(field.description for field in type(section).model_fields.values()), name


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[models]\n\nwindow_dayz = 5", "line 3: models.window_dayz is not a setting. Did you mean window_days"),
        ("[modles]\nwindow_days = 5", "Did you mean models"),
        ("[market]\nwindow_days = 5", r"belongs under \[models\]"),
        ("[[files]]\ndate_ordr = 'dmy'", "Did you mean date_order"),
        ("[forecast]\nlevels = [99]", "line 2: forecast.levels: Input should be less than 1"),
        ("[models]\nofficial = 'mine'", "must be listed in run"),
        ("[schedule]\ntimezone = 'London'", "Europe/London"),
        ("[aliases]\nA = 'B'\nB = 'C'", "itself an alias"),
        ("[models\n", "line 1"),
        ("[forecast]\nlevel = [0.99]", "Did you mean levels"),
        ("paths = 5", r"belongs under \[forecast\] or \[scenarios\]"),
        ("[forecast]\nlevels = [99]", "for 99%, write 0.99.$"),
        ("[[files]]\nunit = 'bp'\n[[files]]\nunit = 'bps'", "line 4: .* Did you mean bp"),
        ("[files]\nunit = 'bp'", "double brackets"),
        ("[aliases]\n[aliases]", "edit it there"),
        ("[market]\ncurrency = USD", "double quotes"),
    ],
)
def test_a_bad_setting_is_named_with_its_remedy(tmp_path, text, complaint):
    (tmp_path / "spreadrisk.toml").write_text(text)
    with pytest.raises(InputError, match=complaint):
        read_settings(tmp_path / "spreadrisk.toml")


def test_a_webhooks_address_is_not_recorded():
    assert "secret" not in Settings.model_validate({"alerts": {"webhook_url": "http://127.0.0.1/secret"}}).recorded()
