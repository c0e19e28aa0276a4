"""profile.toml: the addresses of a running system."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import tomli_w

from demihull._toml import load_toml
from demihull.files import replacing
from demihull.runtime.errors import InvalidInputError
from demihull.wording import command, quoted

FORMAT_VERSION = 1
GATEWAY_PROFILE = "gateway.toml"
"""What a gateway that serves alone writes in the data folder."""
NOWHERE = "127.0.0.1:0"
"""For a service that is absent. Port 0 takes no connection, so a call fails at once."""
_OPTIONAL = ("analysis", "acquisition", "console")


@dataclass(frozen=True)
class Profile:
    """`geometry` and `solver` are host:port, and `metrics` the URLs that Prometheus scrapes."""

    geometry: str
    solver: str
    metrics: tuple[str, ...] = ()
    acquisition: str = field(default="", kw_only=True)
    """The tank's gateway, if there is one."""
    ca_file: Path | None = field(default=None, kw_only=True)
    """The certificates to trust for tls:// addresses. The file gives it as a path from its own folder."""
    analysis: str = field(default="", kw_only=True)
    """host:port, if the system has that service."""

    console: str = field(default="", kw_only=True)
    """The console's URL."""

    @classmethod
    def read(cls, path: Path) -> Self:
        def refusal(cause: str, cure: str = f"Give the profile.toml that {command('up')} writes.") -> InvalidInputError:
            return InvalidInputError(f"{path}: {cause}. {cure}", reason="PROFILE_INVALID")

        try:
            document = load_toml(path)
        except FileNotFoundError:
            raise refusal("there is no such profile", f"Run {command('up')}, which writes it.") from None
        except OSError as error:
            raise refusal(f"the profile cannot be read ({error.strerror})") from None
        except ValueError as error:
            raise refusal(f"the profile is not TOML ({error})") from None
        if (version := document.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
            raise refusal(f"the profile has format {version}, not {FORMAT_VERSION}", "Upgrade demihull.")
        for service in ("geometry", "solver"):
            if not isinstance(document.get(service), str) or not document[service]:
                raise refusal(f"the profile has no address for {quoted(service)}")
        metrics = document.get("metrics", [])
        if not isinstance(metrics, list):
            raise refusal(f"{quoted('metrics')} is not a list of URLs")
        ca_file = path.parent / str(document["ca_file"]) if document.get("ca_file") else None
        others = {name: str(document.get(name, "")) for name in _OPTIONAL}
        return cls(document["geometry"], document["solver"], tuple(metrics), ca_file=ca_file, **others)

    def write(self, path: Path) -> None:
        """A reader sees the whole file or none."""
        document = {
            "format_version": FORMAT_VERSION,
            "geometry": self.geometry,
            "solver": self.solver,
            "metrics": list(self.metrics),
        }
        document |= {name: getattr(self, name) for name in _OPTIONAL if getattr(self, name)}
        if self.ca_file:
            document["ca_file"] = self.ca_file.name if self.ca_file.parent == path.parent else str(self.ca_file)
        with replacing(path) as file:
            tomli_w.dump(document, file)
