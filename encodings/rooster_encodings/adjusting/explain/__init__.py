"""Why a problem has no answer."""
