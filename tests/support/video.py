"""Makes videos into transport streams with ffmpeg, and reads them back with it."""

import subprocess

import numpy as np

WIDTH, HEIGHT, PICTURES_A_SECOND = 320, 180, 25
_FFMPEG = ["ffmpeg", "-nostdin", "-v", "error", "-threads", "1"]


def encode(path, scene, seconds, bit_rate, codec="mpeg2video"):
    """One of ffmpeg's moving scenes and a tone, filled up to `bit_rate` bits a second."""
    inputs = [f"{scene}=size={WIDTH}x{HEIGHT}:rate={PICTURES_A_SECOND}", "sine=440:r=48000"]
    command = [word for source in inputs for word in ("-f", "lavfi", "-i", source)]
    command += f"-t {seconds} -c:v {codec} -pix_fmt yuv420p -g 5 -bf 0 -c:a mp2 -b:a 64k".split()
    command += f"-b:v {bit_rate / 3:.0f} -muxrate {bit_rate:.0f} -threads 1 -y".split()
    subprocess.run([*_FFMPEG, *command, path], check=True)


def decode(path, with_sound=True):
    """Returns the pictures, shaped (time, height, width, 3), and the errors that ffmpeg saw."""
    pictures = ["-fps_mode", "passthrough", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    sound = ["-vn", "-f", "null", "/dev/null"] * with_sound
    command = [*_FFMPEG, "-v", "warning", "-i", path, *pictures, *sound]
    done = subprocess.run(command, capture_output=True, check=True)
    return np.frombuffer(done.stdout, np.uint8).reshape(-1, HEIGHT, WIDTH, 3), done.stderr.decode()
