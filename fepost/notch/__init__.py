"""What stands between an FE notch peak and a specimen's S-N curve: notch support and residual stress."""

from fepost.notch.support import NotchSupport, apply_notch_support

__all__ = ["NotchSupport", "apply_notch_support"]
