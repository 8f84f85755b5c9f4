"""Signal space diversity, Alamouti's code, antenna combining and N-ary Alamouti."""
