// A released path.
#pragma once
#include "hqam/core/simd.h"
