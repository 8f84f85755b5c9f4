// A released path.
#pragma once
#include "hqam/core/random.h"
