// A released path.
#pragma once
#include "hqam/detection/detectors.h"
