// A released path.
#pragma once
#include "hqam/core/checks.h"
