"""A stride's own sine and cosine, against NumPy's in extended precision."""
import ctypes

import numpy as np
import pytest

from harness import SPECS, generate
from loaded import CHECKS, build_library


@pytest.mark.parametrize("real, kind, most", [("float", np.float32, 1e6),
                                              ("double", np.float64, 5e14)])
def test_they_err_by_no_more_than_rounding(tmp_path, real, kind, most):
    source = generate(SPECS / "field.yaml", tmp_path, "--real", real)
    (tmp_path / "waves.c").write_text(f"""#include "{source}"
        void waves(real values[][2], int count) {{
            for (int i = 0; i < count; i++) {{
                const wave_terms wave = wave_at(values[i][0]);
                values[i][0] = wave.sine;
                values[i][1] = wave.cosine;
            }}
        }}\n""")
    build_library(tmp_path / "waves.c", tmp_path / "waves.so", ["-O0", *CHECKS])
    rng = np.random.default_rng(0)
    angles = np.concatenate([rng.uniform(-8, 8, 50000), np.arange(-400, 400) * np.pi / 4,
                             rng.choice([-1, 1], 50000) * (0.99 * most)**rng.uniform(-1, 1, 50000),
                             [most, -3e38, np.inf, np.nan]]).astype(kind)
    values = np.column_stack([angles, angles])
    ctypes.CDLL(str(tmp_path / "waves.so")).waves(ctypes.c_void_p(values.ctypes.data), len(values))
    assert np.isnan(values[-4:]).all()
    exact = angles[:-4].astype(np.longdouble)
    errors = np.abs(values[:-4] - np.column_stack([np.sin(exact), np.cos(exact)])).max(axis=1)
    assert (errors <= np.finfo(kind).eps * (1 + np.abs(exact))).all()
