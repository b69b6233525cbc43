lpf-port completions fish | source
