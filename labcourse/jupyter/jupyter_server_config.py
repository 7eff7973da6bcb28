"""Load the course's style sheet, unless the user has one of their own."""

from pathlib import Path

from jupyter_core.paths import jupyter_config_dir

c = get_config()  # type: ignore[name-defined]  # noqa: F821 (Jupyter provides it)

if not Path(jupyter_config_dir(), "custom", "custom.css").exists():
    c.LabApp.custom_css = True
    c.ServerApp.tornado_settings.update(
        {"static_custom_path": [str(Path(__file__).with_name("custom"))]}
    )
