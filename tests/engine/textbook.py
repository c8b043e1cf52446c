"""The critical plane criteria by brute force, sharing no code with the package."""

import math

import numpy as np
from numba import njit

from fepost.loads.load import Harmonic
from tests.engine.setups import matrices, strength

LINEAR, QCP, PCRN, SHEAR = range(4)


def parameters(name, s, t, s0, t0, su=560.0):
    """The formula's kind and its four numbers. The strengths may be arrays."""
    k, zero = s / t, 0 * s

    def qcp(x, y):
        return (s / y) ** 2, np.where(x / y < np.sqrt(2), (s / x) ** 2, (s / y) ** 2 * (1 - (x / y) ** 2 / 4))

    def pcrn(x, y):
        r = x / y
        low = (r**2 + np.sqrt(np.maximum(r**4 - r**2, 0))) / 2, x
        high = (4 * r**2 / (4 + r**2)) ** 2, 8 * x * r**2 * (4 - r**2) / (4 + r**2) ** 2
        return (s / x) ** 2 * np.where(r < np.sqrt(4 / 3), low, high)

    kind, *numbers = {
        "findley": (LINEAR, 2 * np.sqrt(np.maximum(k - 1, 0)), 2 - k, zero, zero),
        "matake": (LINEAR, k, 2 - k, zero, zero),
        "mcdiarmid": (LINEAR, k, s / (2 * su), zero, zero),
        "mcdiarmid_mssr": (LINEAR, k, s / (2 * su), zero, zero),
        "dang_van": (LINEAR, k, zero, 3 - 1.5 * k, zero),
        "qcp": (QCP, *qcp(s, t), *qcp(s0 / 2, t0 / 2)),
        "pcrn": (PCRN, *pcrn(s, t), *pcrn(s0 / 2, t0 / 2)),
    }[name]
    return kind, np.stack(numbers, axis=-1)


def steel_at(cycles, strengths=(240.0, 160.0, 380.0, 290.0), slopes=(10, 12)):
    return [
        strength(value, slope, np.asarray(cycles, float)) for value, slope in zip(strengths, slopes * 2, strict=True)
    ]


@njit(cache=True)
def formula(kind, p, ca, cm, na, nm, hmax):
    if kind == LINEAR:
        return p[0] * ca + p[1] * (na + nm) + p[2] * hmax
    if kind == SHEAR:
        return ca
    shear = ca * (p[0] * ca + (p[2] - p[0]) * cm)
    if kind == QCP:
        return math.sqrt(max(shear + na * (p[1] * na + (p[3] - p[1]) * nm), 0.0))
    return math.sqrt(max(shear + p[1] * math.sqrt(max(na * (na + ((p[3] / p[1]) ** 2 - 1) * nm), 0.0)), 0.0))


@njit(cache=True)
def smallest_circle(x, y):
    """Welzl's incremental method. It is fast only if the points come in random order."""
    cx, cy, r2 = x[0], y[0], 0.0
    for i in range(1, len(x)):
        if (x[i] - cx) ** 2 + (y[i] - cy) ** 2 <= r2 * (1 + 1e-12) + 1e-20:
            continue
        cx, cy, r2 = x[i], y[i], 0.0
        for j in range(i):
            if (x[j] - cx) ** 2 + (y[j] - cy) ** 2 <= r2 * (1 + 1e-12) + 1e-20:
                continue
            cx, cy = (x[i] + x[j]) / 2, (y[i] + y[j]) / 2
            r2 = (x[i] - cx) ** 2 + (y[i] - cy) ** 2
            for k in range(j):
                if (x[k] - cx) ** 2 + (y[k] - cy) ** 2 <= r2 * (1 + 1e-12) + 1e-20:
                    continue
                ax, ay, bx, by = x[j] - x[i], y[j] - y[i], x[k] - x[i], y[k] - y[i]
                d = 2 * (ax * by - ay * bx)
                if d != 0:
                    ux = (by * (ax * ax + ay * ay) - ay * (bx * bx + by * by)) / d
                    uy = (ax * (bx * bx + by * by) - bx * (ax * ax + ay * ay)) / d
                    cx, cy, r2 = x[i] + ux, y[i] + uy, ux * ux + uy * uy
    return math.sqrt(r2), cx, cy


@njit(cache=True)
def plane_axes(theta, phi):
    st, ct, sp, cp = math.sin(theta), math.cos(theta), math.sin(phi), math.cos(phi)
    return (st * cp, st * sp, ct), (ct * cp, ct * sp, -st), (-sp, cp, 0.0)


@njit(cache=True, inline="always")
def weights(a, n):
    """Of the six components, in the stress along `a` on the plane `n`."""
    normal = a[0] * n[0], a[1] * n[1], a[2] * n[2]
    return (*normal, a[0] * n[1] + a[1] * n[0], a[1] * n[2] + a[2] * n[1], a[0] * n[2] + a[2] * n[0])


@njit(cache=True, inline="always")
def resolve(w, s):
    return w[0] * s[0] + w[1] * s[1] + w[2] * s[2] + w[3] * s[3] + w[4] * s[4] + w[5] * s[5]


@njit(cache=True)
def on_plane(stress, is_ellipse, theta, phi, x, y):
    """Ca, Cm, Na and Nm. `stress` holds the instants, or the mean, sine and cosine of an ellipse."""
    n, u, v = plane_axes(theta, phi)
    wn, wu, wv = weights(n, n), weights(u, n), weights(v, n)
    low, high = math.inf, -math.inf
    for i in range(len(stress)):
        normal, x[i], y[i] = resolve(wn, stress[i]), resolve(wu, stress[i]), resolve(wv, stress[i])
        low, high = min(low, normal), max(high, normal)
    if is_ellipse:
        major = (math.hypot(x[1] + y[2], y[1] - x[2]) + math.hypot(x[1] - y[2], y[1] + x[2])) / 2
        amplitude = math.hypot(resolve(wn, stress[1]), resolve(wn, stress[2]))
        return major, math.hypot(x[0], y[0]), amplitude, resolve(wn, stress[0])
    radius, cx, cy = smallest_circle(x, y)
    return radius, math.hypot(cx, cy), (high - low) / 2, (high + low) / 2


@njit(cache=True)
def _polish(stress, is_ellipse, kind, p, scale, hmax, theta, phi, step, x, y):
    """A compass search whose compass turns, so that it gets along creases."""
    best, turn, failures = -math.inf, 0.0, 0
    for _ in range(300):
        start, from_theta, from_phi = best, theta, phi
        for point in range(-1, 8):
            reach = step if point >= 0 else 0.0
            a = from_theta + reach * math.cos(turn + point * math.pi / 4)
            b = from_phi + reach * math.sin(turn + point * math.pi / 4) / max(abs(math.sin(from_theta)), 0.02)
            ca, cm, na, nm = on_plane(stress, is_ellipse, a, b, x, y)
            value = formula(kind, p, scale * ca, scale * cm, scale * na, scale * nm, scale * hmax)
            if value > best:
                best, theta, phi = value, a, b
        turn += 0.3
        if best <= start + 1e-9 * abs(start):
            failures += 1
            step *= 0.6
            if step < 2e-4:
                break
    return best, theta, phi


@njit(cache=True, nogil=True)
def _dense_search(stresses, is_ellipse, hmax, kinds, numbers, scales, thetas, phis, neighbours):
    found = np.zeros((len(stresses), len(kinds), 8, 2))
    x, y = np.empty(stresses.shape[1]), np.empty(stresses.shape[1])
    grid, values = np.empty((len(thetas), 4)), np.empty(len(thetas))
    for site, stress in enumerate(stresses):
        for i in range(len(thetas)):
            grid[i, 0], grid[i, 1], grid[i, 2], grid[i, 3] = on_plane(stress, is_ellipse, thetas[i], phis[i], x, y)
        for c, kind in enumerate(kinds):
            p, f = numbers[c, site], scales[c, site]
            for i in range(len(thetas)):
                values[i] = formula(
                    kind, p, f * grid[i, 0], f * grid[i, 1], f * grid[i, 2], f * grid[i, 3], f * hmax[site]
                )
            near_top = np.flatnonzero(values >= values.max() - 0.01 * np.ptp(values))
            peaks = np.array([i for i in near_top if values[i] >= values[neighbours[i]].max()])
            tops = np.full((8, 2), -math.inf)
            for rank, i in enumerate(peaks[np.argsort(-values[peaks])][:8]):
                value, theta, phi = _polish(stress, is_ellipse, kind, p, f, hmax[site], thetas[i], phis[i], 0.02, x, y)
                _, _, na, nm = on_plane(stress, is_ellipse, theta, phi, x, y)
                tops[rank, 0], tops[rank, 1] = value, na + nm
            found[site, c] = tops
    return found


def hemisphere(count):
    thetas, phis = np.arccos((np.arange(count) + 0.5) / count), np.arange(count) * 2.399963229728653
    return thetas, phis, np.column_stack([np.sin(thetas) * np.cos(phis), np.sin(thetas) * np.sin(phis), np.cos(thetas)])


def instants(load, unit):
    """(sites, instants or mean | sine | cosine, 6), whether that is an ellipse, and Hmax."""
    if isinstance(load, Harmonic):
        phase = np.radians(load.phase)
        stress = np.array([load.mean, load.amplitude * np.cos(phase), -load.amplitude * np.sin(phase)]) @ unit
        pressure = np.trace(matrices(stress), axis1=-2, axis2=-1) / 3
        return stress, True, pressure[:, 0] + np.hypot(pressure[:, 1], pressure[:, 2])
    stress = np.random.default_rng(0).permutation(load.values) @ unit
    return stress, False, stress[..., :3].mean(axis=-1).max(axis=1)


def dense_peaks(load, unit, formulas, planes=4000):
    """For each (kind, numbers, load scale): the value and Nmax of the eight best peaks, as (sites, formulas, 8, 2)."""
    from scipy.spatial import KDTree

    thetas, phis, normals = hemisphere(planes)
    neighbours = KDTree(np.vstack([normals, -normals])).query(normals, 7)[1][:, 1:] % planes
    kinds = np.array([kind for kind, _, _ in formulas])
    numbers = np.array([np.broadcast_to(each, (len(unit), 4)) for _, each, _ in formulas], float)
    scales = np.array([np.broadcast_to(scale, len(unit)) for _, _, scale in formulas], float)
    return _dense_search(*instants(load, unit), kinds, numbers, scales, thetas, phis, neighbours)


def dense_search(load, unit, formulas):
    """(sites, formulas): the largest value over planes."""
    return dense_peaks(load, unit, formulas)[..., 0].max(axis=2)


def on_planes(load, unit, normals):
    """(sites, 4): Ca, Cm, Na and Nm on one plane of each site."""
    stresses, is_ellipse, _ = instants(load, unit)
    work = np.empty((2, stresses.shape[1]))
    angles = np.column_stack([np.arccos(normals[:, 2].clip(-1, 1)), np.arctan2(normals[:, 1], normals[:, 0])])
    return np.array([on_plane(stress, is_ellipse, *each, *work) for stress, each in zip(stresses, angles, strict=True)])
