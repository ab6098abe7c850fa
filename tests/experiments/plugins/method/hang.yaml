_target_: mocks.Mock
act: hang
notes: ${oc.env:MOCK_NOTES}
