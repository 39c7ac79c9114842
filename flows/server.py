"""The embedded Prefect server's process: `python -m spreadrisk.flows.server SOCKET_FD SCHEDULING`.

It serves until its standard input closes, which also happens when its parent is killed.
"""

import asyncio
import gc
import os
import socket
import sys
import threading
import time
from pathlib import Path

from filelock import FileLock

_LINGER_SECONDS = 0.3  # For the last task states and events to reach Prefect's database. They are written unbatched.


def main(socket_fd: int, scheduling: bool) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    home = Path(os.environ["PREFECT_HOME"])
    os.environ.update(
        PREFECT_SERVER_UI_ENABLED=str(scheduling),
        PREFECT_SERVER_UI_STATIC_DIRECTORY=str(home / "ui"),
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START=str(scheduling),
        PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION="false",
        PREFECT_SERVER_DATABASE_MIGRATE_ON_START="false",
        PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE="1",
    )
    gc.disable()  # Importing Prefect makes millions of objects that all stay alive.
    import uvicorn
    from prefect.server.api.server import create_app

    _prepare_database(home)
    config = uvicorn.Config(create_app(ephemeral=not scheduling, final=True), log_level="warning", lifespan="on")
    gc.freeze()
    gc.enable()
    uvicorn.Server(config).run([socket.socket(fileno=socket_fd)])


def _prepare_database(home: Path) -> None:
    """Migrate once for each Prefect version. A database whose creation was cut short is made anew."""
    import prefect
    from prefect.server.database import provide_database_interface

    marker = home / "migrated"
    with FileLock(home / "migrating.lock"):
        if marker.exists() and (home / "prefect.db").exists() and marker.read_text() == prefect.__version__:
            return
        if not marker.exists():
            for part in home.glob("prefect.db*"):
                part.unlink()
        asyncio.run(provide_database_interface().create_db())
        marker.write_text(prefect.__version__)


def _end_with_parent() -> None:
    while os.read(0, 1):
        pass
    time.sleep(_LINGER_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "1")
