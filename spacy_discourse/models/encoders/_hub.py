"""List the encoders that come from their publishers on the Hugging Face hub, and find them."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...errors import DiscourseError
from ._encoder_files import cache_folder, download_command, install_advice
from ._integrity import is_sound

if TYPE_CHECKING:
    from ._loading import Weights


class HubFile(NamedTuple):
    size: int
    sha256: str


class HubEncoder(NamedTuple):
    """A language model at a pinned revision."""

    #: What a config calls it.
    name: str
    repository: str
    revision: str
    licence: str
    #: The word that `spacy-discourse download` takes for it.
    model: str
    files: dict[str, HubFile]
    #: "llama" or "mpnet", if a frozen layer can run it without torch.
    kind: str | None = None
    #: An earlier release's copy of it, which the bundled models read where that is all there is.
    former: str | None = None
    notice: str = ""

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files.values())

    @property
    def command(self) -> str:
        return download_command(self.model)

    @property
    def origin(self) -> str:
        return f"{self.repository} on the Hugging Face hub, at revision {self.revision[:12]}"

    @property
    def record(self) -> dict[str, str | None]:
        """What a manifest and a pipeline's meta say of it."""
        return {
            "name": self.name,
            "repository": self.repository,
            "revision": self.revision,
            "sha256": self.files["model.safetensors"].sha256,
            "licence": self.licence,
        }

    @property
    def own_folder(self) -> Path:
        """Its place in our cache, which goes before the hub's cache."""
        return cache_folder() / "encoders" / f"{self.name}-{self.revision[:12]}"

    def find(self) -> Path | None:
        """Return the folder of its files, unchecked, or None. This never goes online."""
        return self.own_folder if self.own_folder.is_dir() else self.in_hub_cache()

    def in_hub_cache(self) -> Path | None:
        try:
            from huggingface_hub import try_to_load_from_cache
        except ImportError:
            return None
        found = [
            try_to_load_from_cache(self.repository, name, revision=self.revision)
            for name in self.files
        ]
        paths = [Path(path) for path in found if isinstance(path, str)]
        return paths[0].parent if len(paths) == len(found) else None

    def folder_in(self, source: Path) -> Path | None:
        """Find its files at a path that the user gives: a model's folder, or any kind of cache."""
        folder = source.parent if source.name in self.files else source
        snapshot, stored = f"snapshots/{self.revision}", self.repository.replace("/", "--")
        places = [".", snapshot, f"models--{stored}/{snapshot}", f"hub/models--{stored}/{snapshot}"]
        places += [f"encoders/{self.own_folder.name}", self.repository.split("/")[1]]
        found = (folder / place for place in places)
        return next((x for x in found if any((x / name).is_file() for name in self.files)), None)

    def damaged(self, folder: Path) -> list[str]:
        """The names of the files that `folder` lacks, or that differ from the publisher's."""
        return [name for name, file in self.files.items() if not is_sound(folder / name, file[1])]

    def checked(self) -> Path:
        """Return the folder of its files, which must be there and have the right hashes."""
        folder = self.find()
        if folder is None:
            raise DiscourseError(
                f"the encoder {self.name} is not downloaded: {install_advice('large')}, "
                f"then run `{self.command}`"
            )
        if names := self.damaged(folder):
            raise DiscourseError(
                f"{folder / names[0]}: the file is damaged: run `{self.command}` again"
            )
        return folder

    def download(self, source: Path | None = None) -> Path:
        from ._download import download_encoder

        return download_encoder(self, source)

    def weights(self) -> "Weights":
        """Open an encoder that has a `kind`."""
        from ._llama import LlamaFolder
        from ._mpnet_model import MpnetFiles

        folder = self.checked()
        if self.kind == "llama":
            return LlamaFolder(folder)
        return MpnetFiles(lambda name: (folder / name).read_bytes())


_ENCODERS = [
    HubEncoder(
        name="smollm2-135m-instruct",
        repository="HuggingFaceTB/SmolLM2-135M-Instruct",
        revision="12fd25f77366fa6b3b4b768ec3050bf629380bac",
        licence="Apache-2.0",
        model="large",
        kind="llama",
        former="smollm2-135m",
        files={
            "config.json": HubFile(
                861, "8eb740e8bbe4cff95ea7b4588d17a2432deb16e8075bc5828ff7ba9be94d982a"
            ),
            "tokenizer.json": HubFile(
                2_104_556, "9ca9acddb6525a194ec8ac7a87f24fbba7232a9a15ffa1af0c1224fcd888e47c"
            ),
            "model.safetensors": HubFile(
                269_060_552, "5af571cbf074e6d21a03528d2330792e532ca608f24ac70a143f6b369968ab8c"
            ),
        },
    ),
    HubEncoder(
        name="modernbert-large",
        repository="answerdotai/ModernBERT-large",
        revision="45bb4654a4d5aaff24dd11d4781fa46d39bf8c13",
        licence="Apache-2.0",
        model="xlarge",
        files={
            "config.json": HubFile(
                1_194, "55dca68059e98f0debf8eb63ab355c451c65b1f5d90fdca4754113fdaadd2cca"
            ),
            "tokenizer.json": HubFile(
                2_132_967, "9fd55248d51d33976b324fc11592e28071da7d41e0e9401dfb7082e30574b7b1"
            ),
            "tokenizer_config.json": HubFile(
                20_810, "3cd2017ff46d0a527e5d39cae39272eccfa1f19bb9f89b05d166aab2e38354e2"
            ),
            "model.safetensors": HubFile(
                1_583_544_840, "44510fec5d3a81a1877f225637b869495f18e55f6f23a09abb9be0acc030295f"
            ),
        },
    ),
    HubEncoder(
        name="xlmr-large",
        repository="FacebookAI/xlm-roberta-large",
        revision="c23d21b0620b635a76227c604d44e43a9f0ee389",
        licence="MIT",
        model="multilingual",
        files={
            "config.json": HubFile(
                616, "ec7c3a99c58a38ebb702a2297f1c4586944e841b5eb29d201ff87e0f9c9abe0e"
            ),
            "tokenizer.json": HubFile(
                9_096_718, "a898ea75433890f6610f4e470b8ebeb0c21dce5c8dd61f892eb09eb5919d2e2c"
            ),
            "tokenizer_config.json": HubFile(
                25, "994f46754c5bf4014f1aa92d34b1374319c3a6b3f702105cd5b742beaecd18ce"
            ),
            "model.safetensors": HubFile(
                2_244_817_354, "2dfa19f172412917cab174da04b46e2134811b723666965fd0aabd97caa6e23b"
            ),
        },
    ),
    HubEncoder(
        name="roberta-base",
        repository="FacebookAI/roberta-base",
        revision="e2da8e2f811d1448a5b465c236feacd80ffbac7b",
        licence="MIT",
        model="roberta-base",
        files={
            "config.json": HubFile(
                481, "ef0185e2aae6e06c5f105a285006952c340e20c7dbf43c86ec82601b13fc45e9"
            ),
            "tokenizer.json": HubFile(
                1_355_863, "847bbeab6174d66a88898f729d52fa8d355fafe1bea101cf960dd404581df70e"
            ),
            "model.safetensors": HubFile(
                498_818_054, "5bde1d28afb363d0103324efeb5afc8b2b397fe5e04beabb9b1ef355255ade81"
            ),
        },
    ),
    HubEncoder(
        name="mpnet-base-v2",
        repository="sentence-transformers/all-mpnet-base-v2",
        revision="e8c3b32edf5434bc2275fc9bab85f82640a19130",
        licence="Apache-2.0",
        model="mpnet-base-v2",
        kind="mpnet",
        files={
            "config.json": HubFile(
                571, "d46a3e04ded82bba22528424480697d394eeda6a27484e08c5bb2bdf5906cfa0"
            ),
            "tokenizer.json": HubFile(
                466_021, "b8be2c30ba5dd723a6d5ee26d013da103d5408d92ddcb23747622f9e48f1d842"
            ),
            "model.safetensors": HubFile(
                437_971_872, "78c0197b6159d92658e319bc1d72e4c73a9a03dd03815e70e555c5ef05615658"
            ),
        },
    ),
]
HUB_ENCODERS = {encoder.name: encoder for encoder in _ENCODERS}


def encoder_folder(name: str) -> Path:
    """Return the checked folder of one of `HUB_ENCODERS`, without downloading."""
    return HUB_ENCODERS[name].checked()
