"""SFTP servers on 127.0.0.1 for the tests of fetch: OpenSSH's, a scripted one, and a line that drops."""

import getpass
import io
import json
import os
import shutil
import socket
import stat
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

import paramiko
from conftest import need

HOST = "127.0.0.1"
PASSWORD = "invented-Pa55word"


def name_servers(root, *servers, settings=""):
    """Write a workspace's tieout.toml. A key whose value is None is left out."""
    text = f"format = 1\n{settings}\n"
    for server in servers:
        keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in server.items() if value is not None)
        text += f"[[sftp]]\n{keys}"
    root.mkdir(exist_ok=True)
    (root / "tieout.toml").write_text(text, "utf-8")
    return root


def make_key(path, kind="ed25519", passphrase=""):
    """Returns its fingerprint, as OpenSSH gives it."""
    size = ["-b", "2048"] if kind == "rsa" else []
    subprocess.run(["ssh-keygen", "-q", "-a", "1", "-t", kind, *size, "-N", passphrase, "-f", path], check=True)
    return subprocess.check_output(["ssh-keygen", "-lf", f"{path}.pub"], text=True).split()[1]


class Listener:
    """Gives each connection to a free port to `serve`, in a thread of its own."""

    def __init__(self):
        self.connections = 0
        self._socket = socket.create_server((HOST, 0))
        self.port = self._socket.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                line, _ = self._socket.accept()
                line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.connections += 1
                threading.Thread(target=self.serve, args=(line,), daemon=True).start()

    def close(self):
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()


class OpenSsh(Listener):
    """OpenSSH's server, started for each connection as inetd would, with keys and a configuration of its own.

    Each number in `drops` cuts one connection once the server has sent that many bytes.
    """

    def __init__(self, folder):
        self._sshd = need(os.name == "posix" and shutil.which("sshd", path="/usr/sbin:/usr/local/sbin"), "sshd")
        self.folder = folder
        self.drops = []
        self.fingerprints = {kind: make_key(folder / f"host_{kind}", kind) for kind in ("ed25519", "ecdsa", "rsa")}
        self.key_file = self.allow_key("user")
        self.log = folder / "sshd.log"
        lines = [f'HostKey "{folder}/host_{kind}"' for kind in self.fingerprints]
        lines += [f'AuthorizedKeysFile "{folder}/allowed"', "StrictModes no", "Subsystem sftp internal-sftp"]
        lines += ["ForceCommand internal-sftp", "DisableForwarding yes", "AuthenticationMethods publickey"]
        lines += ["UsePAM no", "LogLevel VERBOSE"]
        (folder / "config").write_text("\n".join(lines) + "\n")
        if os.geteuid() == 0:
            # Run by root, it needs the empty folder that its service makes at boot.
            Path("/run/sshd").mkdir(mode=0o755, exist_ok=True)
        super().__init__()

    def allow_key(self, name, kind="ed25519", passphrase=""):
        make_key(self.folder / name, kind, passphrase)
        with (self.folder / "allowed").open("a") as allowed:
            allowed.write((self.folder / f"{name}.pub").read_text())
        return str(self.folder / name)

    def table(self, folder, **changes):
        """Its `[[sftp]]` table."""
        address = {"host": HOST, "port": self.port, "user": getpass.getuser(), "folder": str(folder)}
        return address | {"key_file": self.key_file, "fingerprint": self.fingerprints["ed25519"]} | changes

    def serve(self, line):
        command = [self._sshd, "-i", "-f", self.folder / "config", "-E", self.log]
        with line:
            if not self.drops:
                subprocess.run(command, stdin=line, stdout=line, check=False)
                return
            left = self.drops.pop(0)
            with subprocess.Popen(command, stdin=line, stdout=subprocess.PIPE) as sshd, suppress(OSError):
                while left and (sent := sshd.stdout.read1(left)):
                    line.sendall(sent)
                    left -= len(sent)
                line.shutdown(socket.SHUT_RDWR)


class Scripted(Listener):
    """A server that takes a password, and whose one folder has `files` of any name: {name: content}.

    `on_read(name)` is called as a file is opened, and `logins` has each password that was tried.
    """

    def __init__(self, files):
        self.files = files
        self.logins = []
        self.on_read = lambda name: None
        self.modified = 1_700_000_000
        self.stalls_at = None
        self._key = paramiko.ECDSAKey.generate()
        self._transports = []
        super().__init__()

    def table(self, **changes):
        return {"host": HOST, "port": self.port, "user": "analyst", "fingerprint": self._key.fingerprint} | changes

    def stall(self, step):
        if step == self.stalls_at:
            time.sleep(30)

    def serve(self, line):
        self.stall("greeting")
        transport = paramiko.Transport(line)
        self._transports.append(transport)
        transport.add_server_key(self._key)
        transport.set_subsystem_handler("sftp", paramiko.SFTPServer, _Folder)
        with suppress(Exception):
            transport.start_server(server=_Door(self))

    def close(self):
        super().close()
        for transport in self._transports:
            transport.sock.close()


class _Door(paramiko.ServerInterface):
    def __init__(self, script):
        self.script = script

    def check_auth_password(self, username, password):
        self.script.logins.append(password)
        self.script.stall("login")
        return paramiko.AUTH_SUCCESSFUL if password == PASSWORD else paramiko.AUTH_FAILED

    def check_channel_request(self, kind, chanid):
        return paramiko.OPEN_SUCCEEDED

    def check_channel_subsystem_request(self, channel, name):
        self.script.stall("subsystem")
        return super().check_channel_subsystem_request(channel, name)


class _Folder(paramiko.SFTPServerInterface):
    def __init__(self, door):
        self.script = door.script

    def canonicalize(self, path):
        return "/"

    def list_folder(self, path):
        self.script.stall("listing")
        return [self.lstat(f"/{name}") for name in self.script.files]

    def lstat(self, path):
        attributes = paramiko.SFTPAttributes()
        attributes.filename = path[1:]
        attributes.st_size = len(self.script.files[path[1:]])
        attributes.st_mode = stat.S_IFREG | 0o444
        attributes.st_atime = attributes.st_mtime = self.script.modified
        return attributes

    def open(self, path, flags, attr):
        self.script.stall("reading")
        handle = paramiko.SFTPHandle(flags)
        handle.readfile = io.BytesIO(self.script.files[path[1:]])
        return self.script.on_read(path[1:]) or handle
