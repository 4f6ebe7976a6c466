"""Film the page for the README. Run with ``python -m docs.picture``."""

import io

from PIL import Image

from benchmarks.browser import chromium, served
from explorer.asset_folder import ASSETS

_FRAMES, _FRAME_MS, _COLOURS = 90, 110, 96


def main() -> None:
    with served() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{server.url}?graph=torus:10&step=30000&estimates=150000&speed=24&play=1")
        page.wait_for_selector("#energy-exact:not(:empty)")
        page.wait_for_timeout(1500)
        shots = [Image.open(io.BytesIO(page.screenshot())).convert("RGB") for _ in range(_FRAMES)]
    # With one palette and no dithering, a frame need hold only what changed.
    palette = shots[-1].quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    first, *rest = (shot.quantize(palette=palette, dither=Image.Dither.NONE) for shot in shots)
    path = ASSETS / "pictures" / "watch.gif"
    first.save(path, save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)


if __name__ == "__main__":
    main()
