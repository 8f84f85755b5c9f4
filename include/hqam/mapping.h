// A released path.
#pragma once
#include "hqam/mapping/layers.h"
