// A released path.
#pragma once
#include "hqam/detection/uncertain.h"
