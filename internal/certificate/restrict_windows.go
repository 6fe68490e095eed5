package certificate

import "golang.org/x/sys/windows"

// restrict gives the folder an access list that names only this user, and that
// its files inherit. Windows ignores file modes.
func (s Store) restrict() error {
	user, err := windows.GetCurrentProcessToken().GetTokenUser()
	if err != nil {
		return err
	}
	// P: inherit nothing. A: allow. OICI: pass on to the contents. FA: full access.
	descriptor, err := windows.SecurityDescriptorFromString("D:P(A;OICI;FA;;;" + user.User.Sid.String() + ")")
	if err != nil {
		return err
	}
	list, _, err := descriptor.DACL()
	if err != nil {
		return err
	}
	const replaceList = windows.DACL_SECURITY_INFORMATION | windows.PROTECTED_DACL_SECURITY_INFORMATION
	return windows.SetNamedSecurityInfo(string(s), windows.SE_FILE_OBJECT, replaceList, nil, nil, list, nil)
}

// Exposed is always false here: Save sets the access list each time the server
// starts, and nothing reads it back.
func (Store) Exposed() bool { return false }
