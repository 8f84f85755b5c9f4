// A released path.
#pragma once
#include "hqam/diversity/ssd.h"
