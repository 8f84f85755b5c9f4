// A released path.
#pragma once
#include "hqam/detection/counting.h"
