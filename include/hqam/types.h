// A released path.
#pragma once
#include "hqam/core/types.h"
