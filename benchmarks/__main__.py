import argparse
from importlib import import_module

PARTS = (
    "speed",
    "scaling",
    "accuracy",
    "trust",
    "antennas",
    "cube",
    "tables",
    "window",
    "workers",
    "faults",
    "off_lattice",
    "off_lattice_hankel",
    "planning",
    "instrument",
    "uncertainty",
    "elements",
    "near_field",
    "l1_readings",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Each part prints Markdown tables.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: all)")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()!r}")
    for part in parts:
        print(f"\n## {part}\n", flush=True)
        import_module(f"benchmarks.{part}").main()
